import type { MetricRecord, TestResult } from '../results/results.js'
import type { Recorded } from './base.js'

export const metricsOf = ({ runs }: Pick<TestResult, 'runs'>): MetricRecord[] =>
  runs.flatMap((run) => run.metrics)

/** It measured nothing, and fails the gate by itself. */
export function isBroken(test: TestResult): boolean {
  if (metricsOf(test).some(({ status }) => status === 'errored')) return true
  const missed = test.failure === 'miss' || test.runs.some(({ calls }) => calls.missed)
  return test.status === 'failed' && (missed || test.row?.broken === true)
}

/** What decides today whether a suite's rows pass. */
export interface Standard {
  /** Of each metric that fails its row. */
  thresholds: Map<string, number>
  /** No row fails on anything but those. */
  scoresDecide: boolean
}

export function standardOf(tests: TestResult[]): Standard {
  const thresholds = new Map<string, number>()
  const advisory = new Set<string>()
  let assertions = false
  for (const test of tests.filter((one) => !isBroken(one))) {
    const metrics = metricsOf(test)
    const failed = metrics.filter(({ status }) => status === 'failed')
    const clean = test.status === 'passed' && test.trials?.passed === test.trials?.count
    if (clean) for (const { name } of failed) advisory.add(name)
    else if (failed.length === 0) assertions = true
    for (const { name, threshold } of metrics)
      thresholds.set(name, Math.min(threshold, thresholds.get(name) ?? threshold))
  }
  for (const name of advisory) thresholds.delete(name)
  return { thresholds, scoresDecide: thresholds.size > 0 && !assertions }
}

export type Outcome = Pick<Recorded, 'scores' | 'passed' | 'unfinished'>

/** Whether a recording passes by today's standard, so that a raised bar is not taken for a fall. */
export function passedThen(
  { scores = {}, passed, unfinished }: Outcome,
  { thresholds, scoresDecide }: Standard,
): boolean | undefined {
  const judged = Object.entries(scores).filter(([name]) => thresholds.has(name))
  if (judged.some(([name, score]) => score < (thresholds.get(name) as number) - 1e-9)) return false
  return passed ?? (scoresDecide && judged.length > 0 && !unfinished ? true : undefined)
}
