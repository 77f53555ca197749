import { groupedBy } from '../results/grouped.js'
import type { SuiteRow } from '../results/results.js'
import { isQuality, observe, readersOf } from './measures.js'
import { type ObservedSuite, tellFromNoise } from './noise.js'
import { type Standard, standardOf } from './outcome.js'
import type { Pair } from './pair.js'
import { type Row, rowOf } from './row-sides.js'
import type { SuiteChange } from './suite-change.js'
import { worstRows } from './worst.js'

export interface ComparedSuite {
  change: SuiteChange
  rows: Row[]
  standard: Standard
}

/** Judges each suite's rows together, and corrects what each row's pair says of the base. */
export function compareSuites(pairs: Pair[]): ComparedSuite[] {
  const suites = groupedBy(
    pairs.filter(({ row }) => row),
    ({ test, row }) => JSON.stringify([test.project, test.file, row?.suite, row?.variant]),
  )
  const compared = [...suites.values()].map((own) => compareSuite(own))
  tellFromNoise(compared.map(({ observed }) => observed))
  return compared
}

function compareSuite(pairs: Pair[]): ComparedSuite & { observed: ObservedSuite } {
  const { test, row } = pairs[0] as Pair & { row: SuiteRow }
  const standard = standardOf(pairs.map((pair) => pair.test))
  const scoredThen = new Set(pairs.flatMap(({ before }) => Object.keys(before?.scores ?? {})))
  const added = new Set([...standard.thresholds.keys()].filter((name) => !scoredThen.has(name)))
  const rows = pairs.map((pair) => rowOf(pair, standard, added))
  for (const one of rows) settle(one)
  // Of an older recording, a low score shows a failure, but only to count those would flatter today.
  const resampled = rows.flatMap(({ sides, pair }) => (sides && !pair.replayed ? sides[0] : []))
  if (resampled.filter(({ pass }) => pass === undefined).length > resampled.length / 2)
    for (const side of resampled) side.pass = undefined

  const readers = readersOf(rows)
  const whole = readers.map((reader) => observe(rows, reader))
  const columns = new Set(pairs.flatMap((pair) => Object.keys(pair.row?.groups ?? {})))
  const groups = [...columns].flatMap((column) =>
    [...groupedBy(rows, ({ pair }) => pair.row?.groups?.[column] ?? '')].map(([value, own]) => {
      const observed = readers
        .filter(isQuality)
        .map(({ kind, name, read }) => observe(own, { kind, name, read }))
      return { column, value, rows: own.length, observed }
    }),
  )
  const count = (keep: (pair: Pair) => unknown): number =>
    rows.filter(({ pair, sides }) => sides && !pair.passUnknown && keep(pair)).length
  const change: SuiteChange = {
    file: test.file,
    project: test.project,
    suite: row.suite,
    variant: row.variant,
    rows: rows.length,
    passed: pairs.filter(({ after }) => after.passed).length,
    trials: trialsOf(pairs),
    paired: rows.filter(({ sides }) => sides).length,
    broke: count(({ before, after }) => before?.passed && !after.passed),
    fixed: count(({ before, after }) => !before?.passed && after.passed),
    measures: whole.map(({ measure }) => measure),
    groups: groups.map(({ observed, ...group }) => ({
      ...group,
      measures: observed.map(({ measure }) => measure),
    })),
    worst: worstRows(rows),
  }
  return { change, rows, standard, observed: { whole, groups: groups.map((g) => g.observed) } }
}

function trialsOf(pairs: Pair[]): SuiteChange['trials'] {
  if (!pairs.some(({ test }) => test.trials)) return undefined
  const all = pairs.map(
    ({ test, after }) => test.trials ?? { passed: Number(after.passed), count: 1 },
  )
  return {
    passed: all.reduce((sum, { passed }) => sum + passed, 0),
    count: all.reduce((sum, { count }) => sum + count, 0),
  }
}

/** That a row's cassette is finished does not say that the row passed. */
function settle({ pair, sides }: Row): void {
  if (!pair.before || pair.saved) return
  const { pass, scores = pair.before.scores } = sides?.[0] ?? {}
  const stored = pair.beforeRuns?.every(({ passed }) => passed) || undefined
  const passed = pass === undefined ? stored : pass + 1e-9 >= (pair.test.trials?.required ?? 1)
  pair.before = { ...pair.before, scores, passed: passed ?? pair.after.passed }
  pair.passUnknown = passed === undefined
}
