import { fileError } from './file-error.js'
import type { SourceRow } from './source-row.js'

/** One row of a CSV file or a sheet. */
export interface TableRecord {
  /** The line it starts on. */
  line: number
  cells: string[]
}

const headerAdvice = 'If the header is on another line, pass headerLine.'

/** The rows under a header. `delimiter` is a text file's, whose rows can be split wrongly. */
export function tableRows(table: TableRecord[], file: string, delimiter?: string): SourceRow[] {
  const [header] = table
  if (!header) return []
  const names = namesOf(header, file)
  const width = names.findLastIndex((name) => name !== '') + 1
  // Files that were joined end to end repeat their header.
  const rows = table
    .slice(1)
    .filter(({ cells }) => width === 1 || !names.every((name, i) => name === tidy(cells[i] ?? '')))
  // pandas and R write row numbers under an empty heading.
  const numbered = names[0] === '' && rows.every(({ cells }) => /^\d+$/.test(cells[0] ?? ''))
  return rows.map(({ line, cells }) => {
    const stray = cells.findIndex((cell, i) => !names[i] && cell.trim() && !(numbered && i === 0))
    if (delimiter && (cells.length < width || stray >= names.length)) {
      const counts = `this row has ${cells.length} cell${cells.length === 1 ? '' : 's'}, but the header on line ${header.line} has ${width}`
      const advice = `Quote a cell that holds ${JSON.stringify(delimiter)} or a line break.`
      throw fileError(file, line, `${counts}. ${advice} ${headerAdvice}`)
    }
    if (stray >= 0) {
      const cause = `column ${stray + 1} has a value, but no name on line ${header.line}.`
      throw fileError(file, line, `${cause} ${headerAdvice}`)
    }
    const entries = names.flatMap((name, i) => (name === '' ? [] : [[name, cells[i]]]))
    return { line, value: Object.fromEntries(entries) }
  })
}

function namesOf({ cells, line }: TableRecord, file: string): string[] {
  const names = cells.map(tidy)
  const seen = new Set<string>()
  const twice = names.find((name) => name !== '' && seen.size === seen.add(name).size)
  if (twice === undefined) return names
  throw fileError(file, line, `two columns are named "${twice}". Rename one. ${headerAdvice}`)
}

function tidy(heading: string): string {
  return heading.normalize().replaceAll('\u200b', '').replace(/\s+/g, ' ').trim()
}
