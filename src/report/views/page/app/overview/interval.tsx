import type { VNode } from 'preact'
import type { Change, Figure } from '../../data.js'
import { along } from '../words.js'

export type Axis = [from: number, to: number]

/** One for all the figures, so that lengths compare. */
export function axisOf(figures: Figure[]): Axis {
  const ends = figures.flatMap(({ change }) => [
    change?.by ?? 0,
    change?.low ?? 0,
    change?.high ?? 0,
  ])
  const [from, to] = [Math.min(-0.1, ...ends), Math.max(0.1, ...ends)]
  const margin = 0.03 * (to - from)
  return [from - margin, to + margin]
}

export function toneClass({ tone, doubtful }: Change): string {
  return tone ?? (doubtful ? 'doubtful' : '')
}

/** A change as a dot, on a line that spans its 95% interval. */
export function Interval({ change, axis: [from, to] }: { change: Change; axis: Axis }): VNode {
  const { by, low = by, high = by, tone, doubtful, text, interval } = change
  const x = (value: number): string => along((value - from) / (to - from))
  const reading = tone ?? (doubtful ? 'may be worse' : 'within the noise')
  const label = interval ? `${text}, 95% interval ${interval}: ${reading}` : text
  return (
    <svg class={`interval ${toneClass(change)}`} role="img" aria-label={label}>
      <title>{label}</title>
      <line class="zero" x1={x(0)} x2={x(0)} y1="0" y2="100%" />
      <line class="span" x1={x(low)} x2={x(high)} y1="50%" y2="50%" />
      <circle cx={x(by)} cy="50%" r="4.5" />
    </svg>
  )
}

export function Meter({ value }: { value?: number }): VNode {
  return <span class="meter">{value ? <span style={{ width: along(value) }} /> : null}</span>
}
