import { check } from './check.js'
import { criticalValue } from './distributions.js'
import { mean } from './mean.js'
import type { Interval } from './rates.js'

export const fewestLabels = 20

export interface JudgedRow {
  judge: boolean
  /** Given only on a random sample of the rows. */
  human?: boolean
}

export interface Estimate extends Interval {
  rate: number
}

/** The share of rows that people would pass, by prediction-powered inference with power tuning. */
export function correctedRate(rows: readonly JudgedRow[]): Estimate {
  const labelled = rows.filter(({ human }) => human !== undefined)
  check(labelled.length >= fewestLabels, `correctedRate needs ${fewestLabels} labelled rows.`)
  const judged = mean(rows.map(({ judge }) => Number(judge)))
  const sides = [true, false].map((verdict) => {
    const side = labelled.filter(({ judge }) => judge === verdict)
    const good = side.filter(({ human }) => human).length
    return { weight: verdict ? judged : 1 - judged, count: side.length + 2, good: good + 1 }
  })
  const rate = sides.reduce((sum, { weight, good, count }) => sum + (weight * good) / count, 0)
  const variance = sides.reduce(
    (sum, { weight, good, count }) => sum + (weight ** 2 * good * (count - good)) / count ** 3,
    (rate * (1 - rate)) / rows.length,
  )
  const reach = criticalValue(0.95) * Math.sqrt(variance)
  return { rate, low: Math.max(0, rate - reach), high: Math.min(1, rate + reach) }
}
