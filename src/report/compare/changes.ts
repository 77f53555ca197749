import { pairedT } from '../../stats/compare.js'
import { mean } from '../../stats/mean.js'
import { titleOf } from '../results/figures.js'
import type { Results, RunRecord } from '../results/results.js'
import { allRuns, type MetricTally, tallyMetrics } from '../results/tally.js'
import type { Amount } from '../views/units.js'
import { isBroken } from './outcome.js'
import type { Pair } from './pair.js'
import { type ToolChange, toolChange } from './tool-change.js'

export interface MetricChange extends MetricTally {
  /** Over the tests that both sides scored. The 95% interval needs two of them. */
  paired?: {
    count: number
    before: number
    after: number
    change: number
    low?: number
    high?: number
  }
}

export type { Amount }
export const amounts: readonly Amount[] = ['tokens', 'costUsd', 'durationMs']

export interface Total {
  /** Of every test that reported it. */
  total: number
  /** Tests that did not. */
  unknown: number
  /** Over the tests that have it on both sides. */
  before: number
  after: number
}

export interface Changes {
  counts: Record<'passed' | 'failed' | 'skipped', number>
  metrics: MetricChange[]
  totals: Record<Amount, Total>
  newlyFailing: string[]
  fixed: string[]
  added: string[]
  removed: string[]
  /** Tests whose output is not the recorded one. */
  reworded: number
  tools: ({ test: string } & ToolChange)[]
  models: { test: string; before: string[]; after: string[] }[]
}

/** `knowsAll`: the base lists tests with no cassette too, so that one it lacks is new. */
export function changesOf(
  results: Results,
  pairs: Pair[],
  removed: string[],
  knowsAll: boolean,
): Changes {
  const titles = (keep: (pair: Pair) => unknown): string[] =>
    pairs.filter(keep).map(({ test }) => titleOf(test))
  const count = (status: string): number =>
    results.tests.filter((test) => test.status === status).length
  const both = pairs.flatMap(({ test, before, after }) =>
    before ? [{ test: titleOf(test), before, after }] : [],
  )
  return {
    counts: { passed: count('passed'), failed: count('failed'), skipped: count('skipped') },
    metrics: metricChanges(allRuns(results), pairs),
    totals: Object.fromEntries(
      amounts.map((name) => [name, totalOf(pairs, name)]),
    ) as Changes['totals'],
    newlyFailing: titles(({ before, after }) => before?.passed && !after.passed),
    fixed: titles(({ before, after }) => before?.passed === false && after.passed),
    added: titles(
      ({ test, before, renamed }) =>
        (!before || renamed) &&
        (knowsAll ||
          test.runs.some(
            ({ calls }) =>
              calls.replayed || calls.recorded || calls.reused || calls.missed || calls.live,
          )),
    ),
    removed,
    reworded: pairs.filter((pair) => pair.reworded && !isBroken(pair.test)).length,
    tools: both.flatMap(({ test, before, after }) => {
      const change = toolChange(before.tools, after.tools)
      return change ? [{ test, ...change }] : []
    }),
    models: both
      .filter(
        ({ before, after }) =>
          after.models.length > 0 && String(before.models) !== String(after.models),
      )
      .map(({ test, before, after }) => ({ test, before: before.models, after: after.models })),
  }
}

// So that the order of a sum cannot pass for a change.
export const rounded = (change: number): number => Math.round(change * 1e9) / 1e9 || 0

export function metricChanges(runs: RunRecord[], pairs: Pair[]): MetricChange[] {
  const scores = new Map<string, [before: number[], after: number[]]>()
  for (const { before, after } of pairs) {
    if (!before) continue
    for (const [name, score] of Object.entries(after.scores)) {
      if (!Object.hasOwn(before.scores, name)) continue
      const lists = scores.get(name) ?? [[], []]
      scores.set(name, lists)
      lists[0].push(before.scores[name] as number)
      lists[1].push(score)
    }
  }
  return tallyMetrics(runs.flatMap((run) => run.metrics)).map((tally) => {
    const [before, after] = scores.get(tally.name) ?? []
    if (!before || !after) return tally
    const { count, meanDifference, low, high } = pairedT(
      after.map((score, i) => rounded(score - (before[i] as number))),
    )
    return {
      ...tally,
      paired: {
        count,
        before: mean(before),
        after: mean(after),
        change: meanDifference,
        // No change of a score lies outside these.
        low: low && Math.max(low, -1),
        high: high && Math.min(high, 1),
      },
    }
  })
}

function totalOf(pairs: Pair[], name: Amount): Total {
  const total = { total: 0, unknown: 0, before: 0, after: 0 }
  for (const pair of pairs) {
    const [before, after] = [pair.before?.[name], pair.after[name]]
    total.total += after ?? 0
    total.unknown += Number(after === undefined)
    // A test that stopped at a miss spent less, which is no saving.
    if (before === undefined || after === undefined || pair.test.failure === 'miss') continue
    total.before += before
    total.after += after
  }
  return total
}
