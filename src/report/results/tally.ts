import type { Status } from '../../metrics/result.js'
import type { CallCounts, MetricRecord, Results, RunRecord } from './results.js'

export interface MetricTally extends Record<Status, number> {
  name: string
  /** Of the scored ones: those that passed or failed. */
  mean?: number
}

type Scored = Pick<MetricRecord, 'name' | 'status' | 'score'>

export function allRuns({ files, tests }: Pick<Results, 'files' | 'tests'>): RunRecord[] {
  const all: RunRecord[] = []
  for (const { runs } of [...files, ...tests]) for (const run of runs) all.push(run)
  return all
}

/** By metric name, in the order first seen. */
export function tallyMetrics(metrics: Iterable<Scored>): MetricTally[] {
  const tallies = new Map<string, MetricTally>()
  const totals = new Map<string, number>()
  for (const { name, status, score } of metrics) {
    const tally = tallies.get(name) ?? { name, passed: 0, failed: 0, errored: 0, skipped: 0 }
    tallies.set(name, tally)
    tally[status]++
    if (score === undefined) continue
    totals.set(name, (totals.get(name) ?? 0) + score)
    tally.mean = (totals.get(name) as number) / (tally.passed + tally.failed)
  }
  return [...tallies.values()]
}

/** The mean score of each metric that scored. */
export function meanScores(metrics: Iterable<Scored>): Record<string, number> {
  const means: [string, number][] = []
  for (const { name, mean } of tallyMetrics(metrics))
    if (mean !== undefined) means.push([name, mean])
  return Object.fromEntries(means)
}

export function tallyCalls(runs: readonly RunRecord[]): CallCounts {
  const total: Record<string, number> = {}
  for (const { calls } of runs) {
    for (const [source, count] of Object.entries(calls))
      total[source] = (total[source] ?? 0) + count
  }
  return total
}

/** Such a run's figures are of the tests that got through, and say nothing about the app. */
export function hasMisses({ tests }: Pick<Results, 'tests'>): boolean {
  return tests.some(
    ({ status, runs }) => status === 'failed' && runs.some(({ calls }) => calls.missed),
  )
}
