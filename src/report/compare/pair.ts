import { basename, resolve } from 'node:path'
import { slugIn } from '../../cassette/store/name.js'
import { readCassette } from '../../cassette/store/store.js'
import { type Figures, figuresOf, spendOf, titleOf } from '../results/figures.js'
import type { Results, RunRecord, SuiteRow, TestResult } from '../results/results.js'
import { suiteRows } from '../results/rows.js'
import { allRuns, meanScores } from '../results/tally.js'
import { type Base, type Recorded, recordedOf } from './base.js'
import { formerCassettes } from './renames.js'

export interface Pair {
  test: TestResult
  after: Figures
  /** Absent for a test that the base does not know. */
  before?: Figures
  /** An older cassette does not always tell whether its row passed. `before.passed` is void then. */
  passUnknown?: boolean
  /** The base's cassettes of this test, in the order of its runs. A baseline alone has none. */
  beforeRuns?: (Recorded & Pick<RunRecord, 'trial' | 'cassette'>)[]
  /** Its place in a suite, in an older release's results too. */
  row?: SuiteRow
  /** `before` is from a cassette of another name. */
  renamed?: boolean
  /** Whether the output differs, where the base has one. */
  reworded?: boolean
}

/** Each test that ran, beside what the base knows of it: its baseline entry, or else its cassettes. */
export function pairTests(results: Results, base: Base, root: string): Pair[] {
  const saved = new Map(base.baseline.map((test) => [test.id, test]))
  const known = new Map([...base.cassettes, ...formerCassettes(results, base)])
  const rows = suiteRows(results)
  const users = new Map<string | undefined, number>()
  for (const { cassette } of allRuns(results)) users.set(cassette, (users.get(cassette) ?? 0) + 1)

  // A run with mocks or borrowed answers is not what its file holds, so the two files are compared.
  const comparable = (run: RunRecord): RunRecord => {
    const alone = users.get(run.cassette) === 1 && !known.get(run.cassette as string)?.shared
    const whole = alone && !run.calls.mocked && !run.calls.borrowed
    const own = whole ? undefined : readCassette(resolve(root, run.cassette as string))
    return own ? { ...run, ...recordedOf(own) } : run
  }

  return results.tests
    .filter(({ status }) => status !== 'skipped')
    .map((test): Pair => {
      const after = figuresOf(test)
      if (saved.has(test.id))
        return { test, row: rows.get(test), after, before: saved.get(test.id) }
      const runs = test.runs.filter(({ cassette = '' }) => known.has(cassette))
      if (runs.length === 0) return { test, row: rows.get(test), after }
      const recorded = runs.map(({ cassette = '', trial }) => ({
        ...(known.get(cassette) as Recorded),
        cassette,
        trial,
      }))
      const scores = recorded.flatMap((one) =>
        Object.entries(one.scores ?? {}).map(([name, score]) => ({
          name,
          score,
          status: 'passed' as const,
        })),
      )
      return {
        test,
        row: rows.get(test),
        beforeRuns: recorded,
        before: {
          passed: !recorded.some((one) => one.unfinished),
          scores: meanScores(scores),
          ...spendOf(recorded),
        },
        after: { ...after, ...spendOf(runs.map(comparable)) },
        renamed: !runs.some(({ cassette = '' }) => base.cassettes.has(cassette)),
        reworded: runs.some(
          (run, i) => recorded[i]?.output !== undefined && run.output !== recorded[i]?.output,
        ),
      }
    })
}

/** The titles of the base's tests that no longer run, skipped ones included. */
export function removedTests(results: Results, base: Base): string[] {
  if (!results.complete) return []
  const ran = results.tests.filter(({ status }) => status !== 'skipped')
  const ids = new Set(ran.map(({ id }) => id))
  const used = new Set(
    allRuns(results).flatMap((run) => [run.cassette, ...(run.extraCassettes ?? [])]),
  )
  const gone = base.baseline.filter(({ id }) => !ids.has(id)).map(titleOf)
  for (const [path, { test }] of base.cassettes) {
    const file = /^(.*)__cassettes__\/([^/]+)\/[^/]+$/.exec(path)?.slice(1).join('')
    if (test && file && !used.has(path) && slugIn(basename(path))) gone.push(`${file} > ${test}`)
  }
  const present = new Set(ran.map(titleOf))
  return [...new Set(gone)].filter((title) => !present.has(title))
}
