import type { Info } from 'csv-parse/sync'
import { fileError } from './file-error.js'
import { csvLibrary } from './format.js'
import { checkCounts, limits, overLimit } from './limits.js'
import type { TableRecord } from './table.js'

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
): TableRecord[] {
  let { records, faultLine } = attempt(text, file, dialect, false, limit)
  if (faultLine !== undefined) {
    // People type 5" nail without escaping it. But a quote left open swallows the lines after it.
    ;({ records, faultLine } = attempt(text, file, dialect, true, limit))
    faultLine ??= records.find(({ cells }) => cells.some((cell) => /^".*\n/.test(cell)))?.line
  }
  if (faultLine !== undefined && limit === undefined) {
    const cause = 'a quoted cell is not closed. A quote inside one is written twice: "5"" nail".'
    throw fileError(file, faultLine, cause)
  }
  return records
}

function attempt(
  text: string,
  file: string,
  dialect: Dialect,
  relaxed: boolean,
  limit: number | undefined,
) {
  const { parse, CsvError } = csvLibrary()
  const records: TableRecord[] = []
  let [line, count] = [1, 0]
  try {
    parse(text, {
      ...dialect,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: relaxed,
      to_line: limit,
      // Or one endless row would fill the heap before it could be counted.
      ignore_last_delimiters: limits.columns + 1,
      on_record: (cells: string[], { lines }: Info) => {
        if (cells.some((cell) => cell.trim() !== '')) {
          records.push({ line, cells })
          if (cells.length > limits.columns && !limit)
            throw overLimit(file, `line ${line} is`, limits.columns, 'columns')
          count += cells.length
          checkCounts(file, records.length - 1, count)
        }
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
