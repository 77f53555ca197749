import colors from 'picocolors'
import { printable } from '../../run/printable.js'
import type { Verdict } from '../gate/verdict.js'
import { editViews } from './edit-view.js'
import { counted } from './measure-text.js'
import { oneLine, sectionsOf, type Table } from './sections.js'
import type { SuiteView, WorseView } from './suite-view.js'

const rowsShown = 15

/** Rows in columns. The last cell is not padded, so it may be long. */
export function columns(rows: string[][]): string[] {
  const cells = rows.map((row) => row.map((cell) => oneLine(cell)))
  const width = (i: number): number =>
    cells.reduce((most, row) => Math.max(most, row[i]?.length ?? 0), 0)
  const widths = cells[0]?.map((_, i) => Math.min(60, width(i))) ?? []
  return cells.map((row) =>
    `  ${row.map((cell, i) => cell.padEnd(widths[i] ?? 0)).join('  ')}`.trimEnd(),
  )
}

export function terminalOf(verdict: Verdict): string {
  const { headline, counts, misses, problems, suites, worst, tables } = sectionsOf(verdict)
  const { passed, base, warnings } = verdict
  const paint = passed ? (warnings.length > 0 ? colors.yellow : colors.green) : colors.red
  const against = base ? ` against ${oneLine(base)}` : ''
  const doubts =
    passed && warnings.length > 0 ? `, with ${counted(warnings.length, 'warning')}` : ''
  const blocks = [
    [
      `${paint(colors.bold(headline))}${against}${doubts}. Tests: ${counts}.`,
      ...warnings.map((warning) => colors.yellow(`! ${oneLine(warning, 500)}`)),
    ],
    titled('What changed', editLines(verdict)),
    misses
      ? titled(
          `No recording, in ${counted(misses.count, 'test')}`,
          printable(misses.text)
            .split('\n')
            .map((line) => `  ${line}`.trimEnd()),
        )
      : [],
    titled(problems.title, problemLines(problems)),
    ...suites.map(suiteLines),
    titled('Rows that fell most', worst.flatMap(worseLines)),
    ...tables.map((table) => titled(table.title, tableLines(table))),
  ]
  return blocks.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')
}

function titled(title: string, lines: string[]): string[] {
  return lines.length > 0 ? [colors.bold(title), ...lines] : []
}

const rest = (count: number): string[] =>
  count > 0 ? [`  and ${count} more (--json lists all)`] : []

function tableLines({ head, rows }: Table): string[] {
  const most = head ? 2 * rowsShown : rowsShown
  return [
    ...columns([...(head ? [head] : []), ...rows.slice(0, most)]),
    ...rest(rows.length - most),
  ]
}

/** A subject with several messages has them under it. */
function problemLines({ rows }: Table): string[] {
  const lines = rows.slice(0, rowsShown).flatMap(([rules = '', subject = '', message = ''], i) => {
    const head = `  ${colors.red(rules)}  ${oneLine(subject)}`.trimEnd()
    if (!rules) return `    ${oneLine(message)}`
    return rows[i + 1]?.[0] === ''
      ? [head, `    ${oneLine(message)}`]
      : `${head}  ${oneLine(message)}`
  })
  return [...lines, ...rest(rows.length - rowsShown)]
}

function editLines({ edits }: Verdict): string[] {
  const { shown, more } = editViews(edits, 30)
  const paint = (line: string): string =>
    line.startsWith('-') ? colors.red(line) : line.startsWith('+') ? colors.green(line) : line
  return [
    ...shown.flatMap(({ where, scope, lines }) => [
      `  ${oneLine(where)}, ${scope}`,
      ...lines.map((line) => `  ${paint(line)}`),
    ]),
    ...rest(more),
  ]
}

function suiteLines({ name, summary, table, blindSpot }: SuiteView): string[] {
  return [
    `${colors.bold(oneLine(name))}: ${summary}`,
    ...tableLines(table).map((line) => line.replace(/(?<= {2})worse$/, colors.red)),
    ...(blindSpot ? [colors.dim(`  ${oneLine(blindSpot.name)}: ${blindSpot.text}`)] : []),
  ]
}

function worseLines({ title, input, before, after, why }: WorseView): string[] {
  return [
    `  ${title}  ${colors.dim(why)}`,
    ...(input && input !== title ? [`    input  ${input}`] : []),
    `    base   ${before}`,
    `    now    ${after}`,
  ]
}
