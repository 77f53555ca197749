import type { Recording, StoredSpan } from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import { keyOf } from '../match/key.js'
import type { Tape } from '../match/tape.js'

/** Turns parents from places in the list into distances, passing over spans that were left out. */
export function placed(list: { span?: StoredSpan; parent?: number }[]): StoredSpan[] {
  const spans: StoredSpan[] = []
  const nearest: (number | undefined)[] = []
  for (const { span, parent } of list) {
    const above = parent === undefined ? undefined : nearest[parent]
    const distance = above === undefined ? undefined : spans.length - above
    nearest.push(span ? spans.push({ ...span, parent: distance }) - 1 : above)
  }
  return spans
}

/** The spans that pass `keep`, each under its nearest ancestor that does. */
export function only(spans: StoredSpan[], keep: (span: StoredSpan) => boolean): StoredSpan[] {
  return placed(
    spans.map((span, i) => ({
      span: keep(span) ? span : undefined,
      parent: span.parent && i - span.parent,
    })),
  )
}

/** `spans`, then the `others` of a tape with all that is inside them, later in time. The `outdated` are marked so. */
export function joined(
  spans: StoredSpan[],
  tape: Tape,
  others: Recording[],
  outdated?: ReadonlySet<StoredSpan>,
): StoredSpan[] {
  const places = new Map<StoredSpan, number>()
  const wanted = new Set<StoredSpan>(others)
  const later = spans.reduce((tick, span) => Math.max(tick, (span.timing?.finished ?? 0) + 1), 0)
  const all = [...spans]
  for (const span of tape.spans) {
    const above = places.get(tape.parents.get(span) as StoredSpan)
    if (above === undefined && !wanted.has(span)) continue
    const { timing } = span
    places.set(span, all.length)
    all.push({
      ...span,
      ...(outdated?.has(span) && { outdated: true }),
      parent: above === undefined ? undefined : all.length - above,
      timing: timing && {
        ...timing,
        started: timing.started + later,
        finished: timing.finished + later,
      },
    })
  }
  return all
}

export function contentOf(span: StoredSpan): string {
  // Cost follows the price table, which may have moved since.
  return keyOf({
    ...span,
    parent: undefined,
    timing: undefined,
    costUsd: undefined,
    headersUnknown: undefined,
  } as unknown as Json)
}
