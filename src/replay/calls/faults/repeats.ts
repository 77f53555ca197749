import type { StoredSpan } from '../../../cassette/format/cassette.js'

const times = (count: number): string => ['once', 'twice'][count - 1] ?? `${count} times`

function toolCounts(spans: readonly StoredSpan[]): Map<string, number> {
  const counts = new Map<string, number>()
  for (const span of spans)
    if (span.kind === 'tool') counts.set(span.name, (counts.get(span.name) ?? 0) + 1)
  return counts
}

/** By name alone: a second refund is one too if its wording or its request id is new. */
export function repeatedTools(clean: readonly StoredSpan[], ran: readonly StoredSpan[]): string[] {
  const before = toolCounts(clean)
  return [...toolCounts(ran)].flatMap(([name, count]) => {
    const usual = before.get(name) ?? count
    return count > usual ? `${name} ran ${times(count)}, and ${times(usual)} in the clean run.` : []
  })
}
