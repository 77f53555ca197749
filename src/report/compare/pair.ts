import { resolve } from 'node:path'
import { readCassette } from '../../cassette/store/store.js'
import { type Digest, type Figures, figuresOf, spendOf } from '../results/figures.js'
import type { Results, RunRecord, SuiteRow, TestResult } from '../results/results.js'
import { suiteRows } from '../results/rows.js'
import { allRuns, meanScores } from '../results/tally.js'
import type { Amount } from '../views/units.js'
import { type Base, type Recorded, recordedOf } from './base.js'
import { counterparts } from './counterparts.js'
import { hasSameCalls, likeness, outputOf } from './replayed.js'
import { driftBetween } from './steady.js'

type Spend = ReturnType<typeof spendOf>

export interface Pair {
  test: TestResult
  after: Figures
  /** Absent for a test that the base does not know. */
  before?: Figures
  /** An older cassette does not always tell whether its row passed. `before.passed` is void then. */
  passUnknown?: boolean
  /** The base's cassettes of this test, in the order of its runs. A baseline alone has none. */
  beforeRuns?: (Recorded & Pick<RunRecord, 'trial' | 'cassette'>)[]
  /** This run's side of each of `beforeRuns`. */
  afterRuns?: RunRecord[]
  /** `before` is a baseline's entry, which outranks the cassettes. */
  saved?: boolean
  /** Its place in a suite, in an older release's results too. */
  row?: SuiteRow
  /** `before` is from a cassette of another name. */
  renamed?: boolean
  /** Whether the output differs, where the base has one. */
  reworded?: boolean
  /** The fields in which it does, if that is only by ids and times, and on the base's answers. */
  drift?: string[]
  /** A suite's row that replayed the base's recordings, to the same output. */
  replayed?: boolean
  /** It would be a `replayed` row, but that its metrics were given something else beside the output. */
  otherMaterial?: boolean
  /** The metrics of such a row that read its run, where that took another course. */
  otherRun?: string[]
  /** A row that threw, broke or was fixed, on the very answers that the base recorded. */
  sameCalls?: boolean
  /** It stops early, and failed on the base too, whose cassette may hold calls that it never reached. */
  stopped?: boolean
  /** The base's cassette holds both sides of a merge, so its tools and amounts are not one run's. */
  doubled?: boolean
  /** Its tokens and cost are those of its `metered` calls alone. */
  partly?: boolean
}

/** What two branches spent together is more than either did, so only a rise over that is known. */
function atMost(both: Spend, now: Spend): Spend {
  const least = (amount: Amount): number | undefined =>
    both[amount] && Math.min(both[amount], now[amount] ?? both[amount])
  const [tokens, costUsd, durationMs] = [least('tokens'), least('costUsd'), least('durationMs')]
  return { ...both, tokens, costUsd, durationMs, tools: now.tools }
}

/** One for each output that differs: its drift, if that is all. */
function outputChanges(before: Recorded[], after: RunRecord[]): (string[] | undefined)[] {
  return before.flatMap((old, i) => {
    const run = after[i] as RunRecord
    const [was, now = ''] = [outputOf(old), outputOf(run)]
    const differs = was !== undefined && run.output !== old.output && now !== was
    return differs ? [driftBetween(was, now)] : []
  })
}

const stopsEarly = (run: RunRecord, old?: Recorded): boolean =>
  run.cutShort === true && old?.passed !== true

/** Each test that ran, beside what the base knows of it: its baseline entry, or else its cassettes. */
export function pairTests(results: Results, base: Base, root: string): Pair[] {
  const baseline = new Map(base.baseline.map((test) => [test.id, test]))
  const rows = suiteRows(results)
  const former = counterparts(results, base, rows)
  const users = new Map<string | undefined, number>()
  for (const { cassette } of allRuns(results)) users.set(cassette, (users.get(cassette) ?? 0) + 1)

  // A run with mocks, borrowed answers or an early stop is not what its file holds, so the files are compared.
  const comparable = (run: RunRecord, recorded?: Recorded): RunRecord => {
    const alone = users.get(run.cassette) === 1 && !recorded?.shared
    const whole = alone && !run.calls.mocked && !run.calls.borrowed && !stopsEarly(run, recorded)
    const own = whole ? undefined : readCassette(resolve(root, run.cassette as string))
    return own ? { ...run, ...recordedOf(own) } : run
  }

  return results.tests
    .filter(({ status }) => status !== 'skipped')
    .map((test): Pair => {
      const alone = { test, row: rows.get(test), after: figuresOf(test) }
      const saved = baseline.get(test.id)
      const afterRuns = test.runs.filter(({ cassette = '' }) => former.has(cassette))
      if (afterRuns.length === 0) return { ...alone, before: saved, saved: saved && true }
      const beforeRuns = afterRuns.map(({ cassette = '', trial }) => {
        const path = former.get(cassette) as string
        return { ...(base.cassettes.get(path) as Recorded), cassette: path, trial }
      })
      const renamed = afterRuns.every((run, i) => run.cassette !== beforeRuns[i]?.cassette)
      const turned = beforeRuns.some(({ passed }) => passed === !alone.after.passed)
      const needsCause = alone.row?.threw || turned
      const drifts = outputChanges(beforeRuns, afterRuns)
      const reworded = drifts.length > 0
      const onlyDrifts = reworded && drifts.every((one) => one !== undefined)
      // It may read the cassettes, so it is asked only where it matters.
      const hasOldAnswers =
        (needsCause || onlyDrifts) &&
        !renamed &&
        beforeRuns.every((old, i) => hasSameCalls(afterRuns[i] as RunRecord, old, base, root))
      const sameCalls = needsCause && hasOldAnswers
      const drift = onlyDrifts && hasOldAnswers ? drifts.flat() : undefined
      const both = { ...alone, beforeRuns, afterRuns, sameCalls, reworded, drift }
      if (saved && !(renamed && alone.row)) return { ...both, before: saved, saved: true }
      const scores = beforeRuns.flatMap((one) =>
        Object.entries(one.scores ?? {}).map(([name, score]) => ({
          name,
          score,
          status: 'passed' as const,
        })),
      )
      const alike =
        alone.row &&
        beforeRuns.map((old, i) => {
          const run = afterRuns[i] as RunRecord
          return run.cassette === old.cassette ? likeness(run, old, base, root) : undefined
        })
      // A branch that brings the first such call has no known figure, and so fails a limit.
      const partly = beforeRuns.some(({ metered }) => metered)
      const spent = (runs: Digest[]) =>
        spendOf(partly ? runs.map((run) => ({ ...run, ...run.metered })) : runs)
      const doubled = beforeRuns.some(({ merged, shared }) => merged && !shared)
      const now = spent(afterRuns.map((run, i) => comparable(run, beforeRuns[i])))
      return {
        ...both,
        partly,
        doubled,
        before: {
          passed: !beforeRuns.some((one) => one.unfinished),
          scores: meanScores(scores),
          ...(doubled ? atMost(spent(beforeRuns), now) : spent(beforeRuns)),
        },
        after: { ...alone.after, ...now },
        renamed,
        stopped: afterRuns.some((run, i) => stopsEarly(run, beforeRuns[i])),
        replayed: alike?.every((one) => one && !one.otherSample),
        otherMaterial: alike?.every(Boolean) && alike.some((one) => one?.otherSample),
        otherRun: alike?.every(Boolean) ? alike.flatMap((one) => one?.otherRun ?? []) : undefined,
      }
    })
}
