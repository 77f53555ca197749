import { check, checkConfidence } from './check.js'
import { criticalValue, incompleteBeta, tTails } from './distributions.js'
import { mean } from './mean.js'

/** A paired t test of a − b. With one row there is no interval; with no spread, no `t`. */
export interface Paired {
  count: number
  meanDifference: number
  low?: number
  high?: number
  t?: number
  df: number
  /** Two-sided. Absent when the variants agree on every row. */
  p?: number
}

export interface Comparison extends Paired {
  meanA: number
  meanB: number
  /** The interval leaves 0 out; and for passes and fails, or with no spread, a sign test agrees. */
  significant: boolean
  /** The exact test on the rows that only one variant passed, where rows say whether they passed. */
  mcnemar?: { onlyA: number; onlyB: number; p: number }
}

/** One row's outcome: a score, a pass or fail, or what `evaluate` gave. */
export type Scored =
  number | boolean | { score?: number; passed: boolean; metrics?: readonly { status: string }[] }

/** Compares two variants on the same rows, in the same order. */
export function compare(
  a: readonly Scored[],
  b: readonly Scored[],
  { confidence = 0.95 }: { confidence?: number } = {},
): Comparison {
  check(
    Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.length > 0,
    `compare needs two lists with one entry for each of the same rows, but got ${a?.length} and ${b?.length}.`,
  )
  checkConfidence('compare', confidence)
  const [scoresA, scoresB] = [a.map(scoreOf), b.map(scoreOf)]
  const paired = pairedT(
    scoresA.map((score, i) => score - (scoresB[i] as number)),
    confidence,
  )
  const [passA, passB] = [a.map(passOf), b.map(passOf)]
  const onlyA = passA.filter((passed, i) => passed && !passB[i]).length
  const onlyB = passB.filter((passed, i) => passed && !passA[i]).length
  const binary = !passA.includes(undefined) && !passB.includes(undefined)
  const exact = binary ? mcnemar(onlyA, onlyB) : undefined
  // Passes and fails, or differences with no spread, are no ground for a t test: signs are counted.
  const signs = [...scoresA, ...scoresB].every((score) => score === 0 || score === 1)
    ? exact
    : paired.t === undefined
      ? 2 / 2 ** paired.count
      : 0
  return {
    meanA: mean(scoresA),
    meanB: mean(scoresB),
    ...paired,
    significant: ((paired.low ?? 0) > 0 || (paired.high ?? 0) < 0) && (signs ?? 0) < 1 - confidence,
    mcnemar: exact === undefined ? undefined : { onlyA, onlyB, p: exact },
  }
}

function scoreOf(row: Scored, i: number): number {
  const result = typeof row === 'object' ? row : undefined
  const errored = result?.metrics?.some(({ status }) => status === 'errored')
  const score = typeof row === 'boolean' ? Number(row) : result ? result.score : row
  check(
    !errored && Number.isFinite(score),
    `compare: row ${i + 1} has an errored metric or no score. Fix it, or drop the row from both lists.`,
  )
  return score as number
}

function passOf(row: Scored): boolean | undefined {
  if (typeof row === 'object') return row.passed
  return Number(row) === 0 || Number(row) === 1 ? Boolean(row) : undefined
}

export function pairedT(differences: readonly number[], confidence = 0.95): Paired {
  const count = differences.length
  const meanDifference = mean(differences)
  const df = count - 1
  if (df === 0) return { count, meanDifference, df }
  const error = Math.sqrt(mean(differences.map((value) => (value - meanDifference) ** 2)) / df)
  const reach = error * criticalValue(confidence, df)
  const t = error > 0 ? meanDifference / error : undefined
  const p = t === undefined ? (meanDifference === 0 ? undefined : 0) : tTails(t, df)
  return {
    count,
    meanDifference,
    low: meanDifference - reach,
    high: meanDifference + reach,
    t,
    df,
    p,
  }
}

function mcnemar(onlyA: number, onlyB: number): number {
  if (onlyA === onlyB) return 1
  return Math.min(1, 2 * incompleteBeta(0.5, Math.max(onlyA, onlyB), Math.min(onlyA, onlyB) + 1))
}
