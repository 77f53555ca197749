import { rowChange } from '../../../compare/row-change.js'
import type { Figures } from '../../../results/figures.js'
import type { TestResult } from '../../../results/results.js'
import type { Cell, Row, Sheet, Status } from '../data.js'
import type { Entry, Grid } from './entries.js'

const worstFirst = ['errored', 'failed', 'passed', 'skipped'] as const

export function statusOf({ status, tolerated, runs, row }: TestResult): Status {
  const errored = runs.some(
    (run) => run.calls.missed || run.metrics.some((one) => one.status === 'errored'),
  )
  return errored || row?.broken ? 'errored' : tolerated === undefined ? status : 'failed'
}

export function baseStatus({ pair }: Entry): Status | undefined {
  if (!pair?.before || pair.passUnknown) return undefined
  return pair.before.passed ? 'passed' : 'failed'
}

/** The table of one sheet. Each row's `at` is still to be set. */
export function tableOf(grid: Grid): Pick<Sheet, 'metrics' | 'against' | 'rows'> {
  const all = [...grid.rows.values()].flatMap(({ entries }) => entries).filter((one) => !!one)
  const metrics = [
    ...new Set(
      all.flatMap(({ test }) => test.runs.flatMap((run) => run.metrics.map(({ name }) => name))),
    ),
  ]
  const hasBase = all.some(({ pair }) => pair?.before)
  const against = hasBase ? 'base' : grid.variants.length > 1 ? 'first' : undefined
  const rows = [...grid.rows].map(([key, { title, entries }]): Row => {
    const place = entries.find((entry) => entry)?.row
    const cells = grid.variants.map((_, i) => {
      const entry = entries[i]
      const first = i > 0 ? entries[0]?.pair?.after : undefined
      return entry ? cellOf(entry, metrics, hasBase ? entry.pair?.before : first) : null
    })
    const { groups, label } = place ?? {}
    return {
      key,
      title: title === key ? undefined : title,
      at: 0,
      groups,
      expected: label?.expected,
      cells,
    }
  })
  return { metrics, against, rows }
}

function cellOf(entry: Entry, metrics: string[], before?: Figures): Cell {
  const { test, row, pair } = entry
  const records = test.runs.flatMap((run) => run.metrics)
  const own = new Set(records.map(({ name }) => name))
  // Lists stop at the test's last metric, since tests outside a suite may each have their own.
  const names = metrics.slice(
    0,
    metrics.findLastIndex(
      (name) => own.has(name) || Object.hasOwn(pair?.before?.scores ?? {}, name),
    ) + 1,
  )
  const listed = (scores: Figures['scores'] = {}): (number | null)[] =>
    names.map((name) => (Object.hasOwn(scores, name) ? Number(scores[name]?.toFixed(4)) : null))
  const markOf = (name: string): string =>
    worstFirst.find((status) =>
      records.some((one) => one.name === name && one.status === status),
    )?.[0] ?? ' '
  return {
    status: statusOf(test),
    scores: listed(pair?.after.scores),
    marks: names.map((name) => (own.has(name) ? markOf(name) : ' ')).join(''),
    repeats: test.faults?.cases.some(({ repeats }) => repeats?.length) || undefined,
    given: row?.label?.given,
    change: pair && rowChange({ ...pair, before }),
    base: pair?.before && { status: baseStatus(entry), scores: listed(pair.before.scores) },
  }
}
