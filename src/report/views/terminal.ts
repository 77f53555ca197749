import colors from 'picocolors'
import type { Verdict } from '../gate/gate.js'
import { oneLine, sectionsOf } from './sections.js'

const rowsShown = 30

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
  const { headline, counts, tables } = sectionsOf(verdict)
  const paint = verdict.passed ? colors.green : colors.red
  const sections = tables.map(({ title, head, rows }) => {
    const more =
      rows.length > rowsShown ? [`  and ${rows.length - rowsShown} more (--json lists all)`] : []
    return [
      colors.bold(title),
      ...columns([...(head ? [head] : []), ...rows.slice(0, rowsShown)]),
      ...more,
    ].join('\n')
  })
  const against = verdict.base ? ` against ${oneLine(verdict.base)}` : ''
  return [`${paint(colors.bold(headline))}${against}. Tests: ${counts}.`, ...sections].join('\n\n')
}
