import { type Classification, classify } from '../../stats/classification.js'
import { mean } from '../../stats/mean.js'
import type { Rate, SuiteRow } from '../results/suite-record.js'

/** What one row gave under one variant. Its trials are averaged, so that it counts as one row. */
export interface RowFigures extends Omit<SuiteRow, 'suite' | 'variant'> {
  /** 1 or 0, or in an `evalSuite` the share of its trials that passed. */
  pass: number
  scores: Record<string, number>
  /** Of the app's calls, without judges. */
  costUsd?: number
  durationMs?: number
}

export interface MetricMean {
  name: string
  mean: number
  /** How many rows it scored. */
  count: number
}

/** Figures of some rows. Broken rows are counted in `broken`, and enter nothing else. */
export interface Measures {
  count: number
  broken: number
  /** With trials, this may have a fraction. */
  passed: number
  passRate?: number
  /** In the order first seen. */
  means: MetricMean[]
  /** The mean for a row. Absent if any row's is unknown. */
  costUsd?: number
  /** The median of the rows' recorded times. */
  durationMs?: number
  classification?: Classification
}

export function measure(all: readonly RowFigures[], labels?: readonly string[]): Measures {
  const rows = all.filter(({ broken }) => !broken)
  const passed = rows.reduce((total, { pass }) => total + pass, 0)
  const counts = { count: rows.length, broken: all.length - rows.length, passed }
  if (rows.length === 0) return { ...counts, means: [] }
  const names = new Set(rows.flatMap(({ scores }) => Object.keys(scores)))
  const costs = known(rows.map((row) => row.costUsd))
  const times = known(rows.map((row) => row.durationMs))
  const answers = rows.flatMap(
    ({ label }) => label?.given.map((given) => ({ expected: label.expected, given })) ?? [],
  )
  return {
    ...counts,
    passRate: passed / rows.length,
    means: [...names].map((name) => {
      const scores = known(rows.map((row) => scoreIn(row, name)))
      return { name, mean: mean(scores), count: scores.length }
    }),
    costUsd: costs.length === rows.length ? mean(costs) : undefined,
    durationMs: times.length === rows.length ? median(times) : undefined,
    classification: labels && classify(labels, answers),
  }
}

/** A row whose trials did not all pass has failed, and still earns the share that did. */
export function passOf(passed: boolean, trials?: Rate): number {
  return trials && trials.passed < trials.count ? trials.passed / trials.count : Number(passed)
}

export function scoreIn({ scores }: RowFigures, name: string): number | undefined {
  return Object.hasOwn(scores, name) ? scores[name] : undefined
}

function known(values: (number | undefined)[]): number[] {
  return values.filter((value) => value !== undefined)
}

function median(values: number[]): number {
  const middle = (values.length - 1) / 2
  return mean(values.sort((a, b) => a - b).slice(Math.floor(middle), Math.ceil(middle) + 1))
}
