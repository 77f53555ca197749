import type { MeasureKind } from '../../../gate/verdict.js'
import { shownDifference, shownValue } from '../../measure-text.js'
import type { Figure, Tone } from '../data.js'

interface Paired {
  before?: number
  after?: number
  change: number
  low?: number
  high?: number
}

export const isAmount = (kind: MeasureKind): boolean =>
  kind === 'tokens' || kind === 'costUsd' || kind === 'durationMs'

export function toneOf(kind: MeasureKind, shift?: string): Tone | undefined {
  if (shift !== 'up' && shift !== 'down') return undefined
  // Calling a tool more often is a change, and not known to be a gain.
  if (kind === 'tool' && shift === 'up') return undefined
  return (shift === 'up') === isAmount(kind) ? 'worse' : 'better'
}

export function figureOf(
  { kind, name, mean }: { kind: MeasureKind; name: string; mean?: number },
  paired?: Paired,
  shift?: string,
): Figure {
  const value = paired?.after ?? mean
  const after =
    value === undefined ? (isAmount(kind) ? 'unknown' : 'none') : shownValue(kind, value)
  const figure = { name, metric: kind === 'score' ? name : undefined, value: mean, after }
  if (!paired || (isAmount(kind) && !paired.before)) return figure
  const { before, change, low, high } = paired
  const shown = (by: number): string => shownDifference(kind, by, before ?? 0)
  const unit = kind === 'passRate' || kind === 'tool' ? ' pts' : ''
  return {
    ...figure,
    before: before === undefined ? undefined : shownValue(kind, before),
    change: {
      ...{ by: change, low, high, text: shown(change) + unit, tone: toneOf(kind, shift) },
      doubtful: shift === 'noise' && !isAmount(kind) && (high ?? 0) < 0,
      interval:
        low === undefined || high === undefined ? undefined : `${shown(low)} to ${shown(high)}`,
    },
  }
}
