import type { Info } from 'csv-parse/sync'
import { fileError } from './file-error.js'
import { csvLibrary } from './format.js'

export interface CsvRecord {
  /** The line it starts on. */
  line: number
  cells: string[]
}

export interface Dialect {
  delimiter: string
  /** Spaces around the delimiters are layout, not data. */
  trim: boolean
}

/** The records that hold anything. With `limit`, a look at the start that stops at a fault. */
export function csvRecords(
  text: string,
  file: string,
  dialect: Dialect,
  limit?: number,
): CsvRecord[] {
  let { records, faultLine } = attempt(text, dialect, false, limit)
  if (faultLine !== undefined) {
    // People type 5" nail without escaping it. But a quote left open swallows the lines after it.
    ;({ records, faultLine } = attempt(text, dialect, true, limit))
    faultLine ??= records.find(({ cells }) => cells.some((cell) => /^".*\n/.test(cell)))?.line
  }
  if (faultLine !== undefined && limit === undefined) {
    const cause = 'a quoted cell is not closed. A quote inside one is written twice: "5"" nail".'
    throw fileError(file, faultLine, cause)
  }
  return records.filter(({ cells }) => cells.some((cell) => cell.trim() !== ''))
}

function attempt(text: string, dialect: Dialect, relaxed: boolean, limit: number | undefined) {
  const { parse, CsvError } = csvLibrary()
  const records: CsvRecord[] = []
  let line = 1
  try {
    parse(text, {
      ...dialect,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: relaxed,
      to_line: limit,
      on_record: (cells: string[], { lines }: Info) => {
        records.push({ line, cells })
        line = lines + 1
        return null
      },
    })
    return { records }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    return { records, faultLine: line }
  }
}
