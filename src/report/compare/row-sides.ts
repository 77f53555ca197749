import type { Figures } from '../results/figures.js'
import { groupedBy } from '../results/grouped.js'
import type { MetricRecord, RunDigest, RunRecord } from '../results/results.js'
import { meanScores } from '../results/tally.js'
import type { Recorded } from './base.js'
import { isBroken, metricsOf, type Outcome, passedThen, type Standard } from './outcome.js'
import type { Pair } from './pair.js'

/** A row's figures, each a mean over its trials. */
export interface Side extends Omit<Figures, 'passed' | 'tools' | 'models'> {
  pass?: number
  /** The tools that each trial called, if that is known. */
  tools?: Set<string>[]
}

export interface Row {
  pair: Pair
  /** Over all that it ran today. Absent if it is broken. */
  now?: Side
  /** The two sides, measured alike. Absent if it is broken, or if the base lacks it. */
  sides?: [before: Side, after: Side]
  /** The metrics that give a replayed row's output another score than they did. */
  rescored?: string[]
}

/**
 * The tests of a suite rest on both sides being the same kind of sample, so each side gets the same
 * trials and is held to the same metrics.
 */
export function rowOf(pair: Pair, standard: Standard, added: Set<string>): Row {
  const { test, before, after, beforeRuns = [], afterRuns = [], saved, replayed } = pair
  if (isBroken(test)) return { pair }
  const pass = test.trials ? test.trials.passed / test.trials.count : Number(after.passed)
  const now = { ...after, pass, tools: toolsOf(test.runs) }
  if (!before) return { pair, now }
  const failed = metricsOf(test).filter(({ status }) => status === 'failed')
  const excused = failed.length > 0 && failed.every(({ name }) => added.has(name))
  if (saved) {
    const passed = test.trials ? before.passed : passedThen(before, standard)
    const sides: Row['sides'] = [
      { ...before, pass: Number(passed), tools: toolsOf([before]) },
      { ...after, pass: Number(after.passed || excused), tools: toolsOf([after]) },
    ]
    return { pair, now, sides }
  }

  const today = {
    ...after,
    pass: excused ? 1 : pass,
    scores: meanScores(metricsOf({ runs: afterRuns })),
    tools: toolsOf(afterRuns),
  }
  const outcomes = [...byTrial(beforeRuns).values()].map((runs) =>
    passedThen(outcomeOf(runs), standard),
  )
  const then = {
    ...before,
    pass: outcomes.includes(undefined)
      ? undefined
      : outcomes.filter(Boolean).length / outcomes.length,
    tools: pair.stopped || pair.doubled ? undefined : toolsOf(beforeRuns),
  }
  if (!replayed) return { pair, now, sides: [then, today] }
  const moved = Object.keys(today.scores).filter(
    (name) => Math.abs((then.scores[name] ?? Number.NaN) - (today.scores[name] as number)) > 1e-9,
  )
  const byApp = moved.filter((name) => pair.otherRun?.includes(name))
  // These were given what they were on the base. A cassette's scores date from its recording, so the measure moved.
  const rescored = moved.filter((name) => !byApp.includes(name))
  const scores = {
    ...then.scores,
    ...Object.fromEntries(rescored.map((n) => [n, today.scores[n]])),
  }
  const passThen = pass + newlyFailing(pair, standard, byApp) / (test.trials?.count ?? 1)
  const same = { ...today, pass }
  return { pair, now, sides: [{ ...then, pass: passThen, scores } as Side, same], rescored }
}

/**
 * How many more trials of a replayed row the app fails than on the base: by an `expect`, a throw or
 * a score that it moved. Where the base does not say why one failed, it is taken to be as today.
 */
function newlyFailing(
  { test, after, beforeRuns = [] }: Pair,
  { thresholds }: Standard,
  byApp: string[],
): number {
  const failsAnyway = ({ name, status }: MetricRecord): boolean =>
    status === 'failed' && thresholds.has(name) && !byApp.includes(name)
  const failedByApp = ({ passed, scores = {} }: Outcome): boolean =>
    passed === false &&
    (Object.values(scores).every((score) => score === 1) ||
      byApp.some((name) => (scores[name] ?? 1) < (thresholds.get(name) ?? 0)))
  const then = byTrial(beforeRuns)
  const open = [...byTrial(test.runs)]
    .filter(([, runs]) => !metricsOf({ runs }).some(failsAnyway))
    .map(([trial]) => outcomeOf(then.get(trial) ?? []))
  const now = Math.max(0, open.length - (test.trials?.passed ?? Number(after.passed)))
  const least = open.filter(failedByApp).length
  const most = open.filter((old) => old.passed !== true).length
  return now - Math.min(Math.max(now, least), most)
}

/** Of one trial. A cassette that was opened inside it has no outcome of its own, but may have scores. */
function outcomeOf(runs: Recorded[]): Outcome {
  return {
    scores: Object.assign({}, ...runs.map(({ scores }) => scores)),
    passed: runs.find(({ passed }) => passed !== undefined)?.passed,
    unfinished: runs.at(-1)?.unfinished,
  }
}

type Trial = Pick<RunRecord, 'trial'>
const byTrial = <Run extends Trial>(runs: Run[]): Map<number, Run[]> =>
  groupedBy(runs, ({ trial = 1 }) => trial)

type Calling = Trial & Pick<RunDigest, 'tools'>

/** For each trial, the name of each call that it made to a tool. */
export function toolCallsOf(runs: Calling[]): string[][] {
  return [...byTrial(runs).values()].map((own) => own.flatMap(({ tools }) => tools.flat()))
}

function toolsOf(runs: Calling[]): Set<string>[] {
  return toolCallsOf(runs).map((names) => new Set(names))
}
