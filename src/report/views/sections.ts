import { clip, printable } from '../../run/printable.js'
import { amounts, type MetricChange } from '../compare/changes.js'
import { describeToolChange } from '../compare/tool-change.js'
import type { Finding, Verdict } from '../gate/gate.js'
import { amountNames, shownAmount, shownChange, signed } from './units.js'

/** A verdict as every view shows it. A row's cells may hold a user's or a model's text. */
export interface Sections {
  headline: string
  counts: string
  tables: Table[]
}

export interface Table {
  title: string
  head?: string[]
  rows: string[][]
  /** The columns that hold only our own words and numbers. */
  own: number[]
}

export function oneLine(text: string, length = 300): string {
  return clip(
    printable(text.slice(0, 10 * length))
      .replace(/\s+/g, ' ')
      .trim(),
    length,
  )
}

export function sectionsOf(verdict: Verdict): Sections {
  const { passed, base, counts, findings, totals } = verdict
  const list = (title: string, rows: string[][]): Table => ({
    title: `${title} (${rows.length})`,
    rows,
    own: [],
  })
  const titles = (title: string, tests: string[]): Table =>
    list(
      title,
      tests.map((test) => [test]),
    )
  const found = (title: string, some: Finding[]): Table => ({
    ...list(
      title,
      some.map(({ rule, test = '', message }) => [rule, test, message]),
    ),
    own: [0],
  })
  const tables: Table[] = [
    found(
      'Problems',
      findings.filter(({ allowed }) => !allowed),
    ),
    {
      title: 'Scores',
      head: [
        'Metric',
        'Mean',
        'Scored',
        'Errored',
        'Skipped',
        ...(base ? ['Change', '95% interval'] : []),
      ],
      rows: verdict.metrics.map((metric) => metricRow(metric).slice(0, base ? 7 : 5)),
      own: [1, 2, 3, 4, 5, 6],
    },
    {
      title: 'Spending',
      head: ['Measure', 'This run', ...(base ? ['Same tests, from the base'] : [])],
      rows: amounts.map((name) => {
        const { total, unknown, before, after } = totals[name]
        const now = shownAmount(name, total) + (unknown > 0 ? `, and ${unknown} unknown` : '')
        return [
          amountNames[name],
          now,
          ...(base ? [before + after > 0 ? shownChange(name, before, after) : '-'] : []),
        ]
      }),
      own: [0, 1, 2],
    },
    titles('Newly failing', verdict.newlyFailing),
    list(
      'Tool changes',
      verdict.tools.map((change) => [change.test, describeToolChange(change)]),
    ),
    list(
      'Model changes',
      verdict.models.map(({ test, before, after }) => [
        test,
        `${before.join(', ') || 'none'} → ${after.join(', ')}`,
      ]),
    ),
    titles('Fixed', verdict.fixed),
    titles('Tests added', verdict.added),
    titles('Tests removed or skipped', verdict.removed),
    found(
      'Allowed',
      findings.filter(({ allowed }) => allowed),
    ),
    { title: 'Notes', rows: verdict.notes.map((note) => [note]), own: [] },
  ]
  const reworded = verdict.reworded > 0 ? `; ${verdict.reworded} with a changed output` : ''
  return {
    headline: passed ? 'Passed' : 'Failed',
    counts: `${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped${reworded}`,
    tables: tables.filter(({ rows }) => rows.length > 0),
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
