import { check } from './check.js'
import { criticalValue } from './distributions.js'
import { type Interval, scoreLimit } from './rates.js'

/** With fewer, the interval is too wide to say anything, and its coverage has not been checked. */
export const fewestLabels = 20

export interface JudgedRow {
  /** Whether the judge passed it. */
  judge: boolean
  /** Whether a person did. Give it for a random sample of the rows, and for no others. */
  human?: boolean
}

/** A rate with its 95% interval. */
export interface Estimate extends Interval {
  rate: number
}

/**
 * The share of rows that people would pass, by prediction-powered inference with power tuning:
 * the labels' own rate, moved by how far the judge's rate on them is from its rate on all rows.
 */
export function correctedRate(rows: readonly JudgedRow[]): Estimate {
  const isRow = (row?: JudgedRow): boolean =>
    typeof row?.judge === 'boolean' && ['boolean', 'undefined'].includes(typeof row.human)
  check(
    Array.isArray(rows) && rows.every(isRow),
    'correctedRate takes { judge, human } rows of booleans, with no human where there is no label.',
  )
  const labelled = rows.filter(({ human }) => human !== undefined)
  check(
    labelled.length >= fewestLabels,
    `correctedRate needs ${fewestLabels} rows with a human label, and has ${labelled.length}.`,
  )
  const z = criticalValue(0.95, labelled.length - 1)
  const people = share(labelled, 'human', z)
  const judge = share(rows, 'judge', z)
  const among = (verdict: boolean): Estimate => {
    const side = labelled.filter((row) => row.judge === verdict)
    return side.length > 0 ? share(side, 'human', z) : { rate: people.rate, low: 0, high: 1 }
  }
  const [passed, failed] = [among(true), among(false)]
  // The tuned weight of the judge: near 1 if it agrees with people, near 0 if it is useless.
  const weight = passed.rate - failed.rate
  const rate = people.rate + weight * (judge.rate - share(labelled, 'judge', z).rate)

  // The usual normal interval shrinks to nothing when no disagreement was seen. So each of the
  // three shares that make up the rate brings its own interval, and their reaches add as errors do.
  const reach = (end: 'low' | 'high', other: 'low' | 'high'): number =>
    Math.hypot(
      judge.rate * (passed[end] - passed.rate),
      (1 - judge.rate) * (failed[end] - failed.rate),
      weight * (judge[weight >= 0 ? end : other] - judge.rate),
    )
  return {
    rate: Math.min(1, Math.max(0, rate)),
    low: Math.max(0, rate - reach('low', 'high')),
    high: Math.min(1, rate + reach('high', 'low')),
  }
}

/** The 2.5% limits of a Poisson mean, for counts of 0 to 3. */
const rareLimits = [0, 0.0253, 0.2422, 0.6187]

/** Wilson's interval, but with the Poisson limit for a few events, where Wilson's is too tight. */
function share(rows: readonly JudgedRow[], who: keyof JudgedRow, z: number): Estimate {
  const count = rows.length
  const passes = rows.filter((row) => row[who]).length
  const lowest = (events: number): number =>
    Math.min(scoreLimit(events, count, -z), (rareLimits[events] ?? count) / count)
  return { rate: passes / count, low: lowest(passes), high: 1 - lowest(count - passes) }
}
