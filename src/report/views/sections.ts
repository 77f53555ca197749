import { clip } from '../../run/printable.js'
import { amounts, type MetricChange } from '../compare/changes.js'
import type { Finding, Verdict } from '../gate/verdict.js'
import { groupedBy } from '../results/grouped.js'
import { counted } from './measure-text.js'
import { problemsOf } from './problems.js'
import { type SuiteView, suiteViews, type WorseView, worstOf } from './suite-view.js'
import type { Table } from './table.js'
import { amountNames, shownAmount, shownChange, signed } from './units.js'

export { oneLine, type Table } from './table.js'

/** A verdict as the terminal and Markdown show it: what changed, the effect, then the worst rows. */
export interface Sections {
  headline: string
  counts: string
  /** The calls that had no recording: how many tests made one, and each cause with its remedy. */
  misses?: { count: number; text: string }
  problems: Table
  suites: SuiteView[]
  worst: WorseView[]
  /** The rest, mostly of plain tests. None is empty. */
  tables: Table[]
}

export function sectionsOf(verdict: Verdict): Sections {
  const { passed, counts, tolerated, suites, plain, warnings } = verdict
  // Those of `coverage` are among the warnings.
  const findings = verdict.findings.filter(({ rule }) => rule !== 'coverage')
  const failing = findings.filter(({ allowed }) => !allowed)
  const missed = failing.filter(({ cause, test }) => cause === 'miss' && test)
  const worst = worstOf(suites, passed ? 3 : 5)
  const shownBelow = new Set(worst.map(({ test }) => test))
  const named = new Set(findings.map(({ test }) => test))
  const found = (title: string, some: Finding[]): Table => {
    const rows = problemsOf(some, verdict).flatMap(({ rules, subject, messages }) =>
      messages.map((message, i) => (i === 0 ? [rules, subject, message] : ['', '', message])),
    )
    return { title, rows, own: [0] }
  }
  const listed = failing.filter(({ cause }) => cause !== 'miss' || missed.length === 0)
  const problems = found(
    'Problems',
    listed.filter(({ test = '' }) => !shownBelow.has(test)),
  )
  if (listed.some(({ test = '' }) => shownBelow.has(test)))
    problems.rows.unshift([
      'failed',
      '',
      'Rows that must pass did not. See the rows that fell most.',
    ])
  const tables = [
    scores(verdict),
    ...(plain.count > 0 || suites.length === 0 ? [spending(verdict)] : []),
    list(
      'Other tests that changed',
      plain.tests.flatMap(({ test, changes }) =>
        named.has(test) ? [] : [[test, changes.join('; ')]],
      ),
    ),
    list(
      'Tests removed or skipped',
      verdict.removed.map((test) => [test]),
    ),
    found(
      'Allowed',
      findings.filter(({ allowed }) => allowed),
    ),
    {
      title: 'Notes',
      rows: verdict.notes.flatMap((note) => (warnings.includes(note) ? [] : [[note]])),
      own: [],
    },
  ]
  const allowedFor =
    tolerated > 0
      ? ` (${tolerated < counts.failed ? `${tolerated} ` : ''}counted in a suite's pass rate)`
      : ''
  const reworded = verdict.reworded > 0 ? `; ${verdict.reworded} with a changed output` : ''
  return {
    headline: passed ? 'Passed' : 'Failed',
    counts: `${counts.passed} passed, ${counts.failed} failed${allowedFor}, ${counts.skipped} skipped${reworded}`,
    misses: missed[0] && { count: missed.length, text: causesOf(missed) },
    problems,
    suites: suiteViews(suites),
    worst,
    tables: tables.filter(({ rows }) => rows.length > 0),
  }
}

/** The commonest few. Results that do not group their misses give one for each test. */
function causesOf(missed: Finding[]): string {
  const causes = [...groupedBy(missed, ({ message }) => message)].sort(
    (a, b) => b[1].length - a[1].length,
  )
  const shown = causes.filter(([, all], i) => i === 0 || (i < 3 && all.length > 1))
  const rest = shown.reduce((left, [, all]) => left - all.length, missed.length)
  const more =
    rest > 0 ? [`And ${counted(rest, 'more test')}. To record them all:  npx vitest run -u`] : []
  return [...shown.map(([message]) => clip(message, 2000)), ...more].join('\n\n')
}

function list(title: string, rows: string[][]): Table {
  return { title: `${title} (${rows.length})`, rows, own: [] }
}

function scores({ base, plain, suites }: Verdict): Table {
  const columns = base ? 7 : 5
  return {
    title: suites.length > 0 ? 'Scores outside suites' : 'Scores',
    head: ['Metric', 'Mean', 'Scored', 'Errored', 'Skipped', 'Change', '95% interval'].slice(
      0,
      columns,
    ),
    rows: plain.metrics.map((metric) => metricRow(metric).slice(0, columns)),
    own: [1, 2, 3, 4, 5, 6],
  }
}

function spending({ base, totals }: Verdict): Table {
  return {
    title: 'Spending',
    head: ['Measure', 'This run', ...(base ? ['Same tests, from the base'] : [])],
    rows: amounts.map((name) => {
      const { total, unknown, before, after } = totals[name]
      const now = shownAmount(name, total) + (unknown > 0 ? `, and ${unknown} unknown` : '')
      const change = before + after > 0 ? shownChange(name, before, after) : '-'
      return [amountNames[name], now, ...(base ? [change] : [])]
    }),
    own: [0, 1, 2],
  }
}

function metricRow({
  name,
  mean,
  passed,
  failed,
  errored,
  skipped,
  paired,
}: MetricChange): string[] {
  const change = paired ? `${signed(paired.change)} over ${paired.count}` : '-'
  const interval =
    paired?.low === undefined ? '-' : `${signed(paired.low)} to ${signed(paired.high as number)}`
  return [
    name,
    mean?.toFixed(2) ?? '-',
    ...[passed + failed, errored, skipped].map(String),
    change,
    interval,
  ]
}
