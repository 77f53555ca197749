import type { VNode } from 'preact'
import type { Change, Figure } from '../../data.js'
import { along } from '../words.js'

/** How far the axis reaches on each side of no change. One for all, so that lengths compare. */
export function reachOf(figures: Figure[]): number {
  const ends = figures.flatMap(({ change }) => [change?.by, change?.low, change?.high])
  return 1.08 * Math.max(0.1, ...ends.map((end) => Math.abs(end ?? 0)))
}

/** A change as a dot, on a line that spans its 95% interval. */
export function Interval({ change, reach }: { change: Change; reach: number }): VNode {
  const { by, low = by, high = by, tone = '', text, interval } = change
  const x = (value: number): string => along(0.5 + value / reach / 2)
  const label = interval ? `${text}, 95% interval ${interval}` : text
  return (
    <svg class={`interval ${tone}`} role="img" aria-label={label}>
      <title>{label}</title>
      <line class="zero" x1="50%" x2="50%" y1="0" y2="100%" />
      <line class="span" x1={x(low)} x2={x(high)} y1="50%" y2="50%" />
      <circle cx={x(by)} cy="50%" r="4.5" />
    </svg>
  )
}

export function Meter({ value }: { value?: number }): VNode {
  return (
    <span class="meter">
      <span style={{ width: along(value ?? 0) }} />
    </span>
  )
}
