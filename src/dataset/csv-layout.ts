import { fold } from './columns.js'
import { csvRecords, type Dialect } from './csv-records.js'
import type { TableRecord } from './table.js'

export interface LayoutHints {
  /** The delimiters to try, the likeliest first. */
  delimiters: string[]
  headerLine?: number
  /** Names that the header is likely to hold. */
  names: readonly string[]
}

/** Finds the delimiter and the header from the first lines. */
export function csvLayout(text: string, file: string, hints: LayoutHints) {
  const isNamed = familiar(hints.names)
  const start = text.slice(0, 200_000)
  const layouts = hints.delimiters.flatMap((delimiter) => {
    const records = csvRecords(start, file, { delimiter, trim: false }, 200)
    const [header, ...rows] = records.slice(hints.headerLine ? 0 : titleCount(records, isNamed))
    if (!header) return []
    const width = header.cells.length
    const share = (size?: number): number =>
      rows.filter(({ cells }) => cells.length === size).length / (rows.length || 1)
    // One heading over rows that all split alike is not a one-column file: let it be reported.
    const splitAlike = rows.length > 1 && share(rows[0]?.cells.length) === 1 && share(1) === 0
    const rank =
      width > 1
        ? [1, Number(isNamed(header)), share(width), -header.line, width]
        : [0, Number(splitAlike)]
    const trim = width > 1 && header.cells.slice(1).every((cell) => cell.startsWith(' '))
    return { dialect: { delimiter, trim } satisfies Dialect, headerLine: header.line, rank }
  })
  layouts.sort((a, b) => b.rank.map((n, i) => n - (a.rank[i] ?? 0)).find(Boolean) ?? 0)
  const fallback = { delimiter: hints.delimiters[0] ?? ',', trim: false }
  return layouts[0] ?? { dialect: fallback, headerLine: 1 }
}

/** Whether a record holds a heading that we know. */
export function familiar(likely: readonly string[]): (record: TableRecord) => boolean {
  const names = new Set([...likely, 'question', 'answer', 'prompt', 'query'].map(fold))
  return ({ cells }) => cells.some((cell) => names.has(fold(cell)))
}

/** How many records stand above the header. In doubt none, which ends in an error, not a misread. */
export function titleCount(
  records: TableRecord[],
  isNamed: (record: TableRecord) => boolean,
): number {
  const filled = ({ cells }: TableRecord): number => cells.filter((cell) => cell.trim()).length
  const widest = Math.max(...records.map(filled))
  const isTitle = (record: TableRecord, i: number): boolean => {
    const next = records[i + 1]
    if (!next || isNamed(record)) return false
    // In a file of one column, only a phrase above a familiar heading can be told from a header.
    if (widest === 1) return /\S\s+\S/.test(record.cells[0] ?? '') && isNamed(next)
    // A title with commas in it may be as wide as the header, but has a space after each.
    const prose = record.cells.slice(1).every((cell) => !cell || cell.startsWith(' '))
    if (filled(record) === widest) return prose && isNamed(next) && next.cells.every(isHeading)
    if (filled(record) === 1 || record.cells[0]?.startsWith('#')) return true
    return isNamed(next) && filled(next) === widest && next.cells.every(isHeading)
  }
  const count = records.findIndex((record, i) => !isTitle(record, i))
  const header = records[count]
  // "Hello, world" in a one-column file splits into cells too, but with a space after the comma.
  const plain = header?.cells.every((cell) => isHeading(cell) && !cell.startsWith(' '))
  return header && (isNamed(header) || plain) ? count : 0
}

function isHeading(cell: string): boolean {
  return cell.length <= 60 && !/[.?!]\s*$|^\s*[\d.,-]+\s*$/.test(cell)
}
