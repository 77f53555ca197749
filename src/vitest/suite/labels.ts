import type { MetricRecord } from '../../report/results/results.js'

/** A value's label as text: the value itself, or an object's `label`. */
export function labelIn(value: unknown): string | undefined {
  const label = (value as { label?: unknown } | null | undefined)?.label ?? value
  return ['string', 'number', 'boolean'].includes(typeof label) ? String(label) : undefined
}

const folded = (text: string): string => text.trim().toLowerCase()

/** The label that an output gives, or `null`. Case and spaces count only where `exactMatch` says so. */
export function givenLabel(
  labels: readonly string[],
  expected: string,
  output: unknown,
  metrics: readonly MetricRecord[],
): string | null {
  const text = labelIn(output)
  if (text === undefined) return null
  if (labels.includes(text)) return text
  const near = labels.find((label) => folded(label) === folded(text)) ?? null
  const refused = metrics.some(({ name, status }) => name === 'exactMatch' && status === 'failed')
  return near === expected && refused ? null : near
}
