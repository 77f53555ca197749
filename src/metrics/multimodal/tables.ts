import * as z from 'zod/mini'
import { checkPairs } from '../limits.js'
import type { Measurement, Metric } from '../metric.js'
import { plainMetric, quoted } from '../plain.js'
import type { CaseOptions } from '../text/contains.js'
import { align } from './align.js'
import { extracted, sameValue, toValue, type Value } from './extracted.js'
import { rowsIn } from './table-rows.js'

type Table = Value[][]

const rowLimit = 2000
const blank = toValue('')

/** F1 over the cells that hold something. A missing row costs its own cells, and shifts no others. */
export function tableExtraction(options?: CaseOptions): Metric {
  const own = { ignoreCase: z.optional(z.boolean()) }
  return plainMetric('tableExtraction', own, options, ({ ignoreCase }) => {
    const read = (data: unknown): Table | undefined =>
      rowsIn(data)?.map((row) => row.map((cell) => toValue(cell, ignoreCase)))
    const form = 'a table (rows, objects, Markdown, HTML or CSV)'
    return { needs: ['expected'], measure: extracted(form, read, compare) }
  })
}

function compare(got: Table, wanted: Table): Measurement {
  checkPairs(got.length, wanted.length, rowLimit, 'rows', 'Score the table in parts.')
  const columns = columnsOf(got, wanted)
  const cellOf = (row: Value[] | undefined, column: number): Value =>
    row?.[columns[column] ?? -1] ?? blank
  const isRight = (cell: Value, row: Value[] | undefined, column: number): boolean =>
    cell.text !== '' && sameValue(cell, cellOf(row, column))
  const rightIn = (i: number, j: number): number =>
    (wanted[i] as Value[]).reduce(
      (sum, cell, column) => sum + Number(isRight(cell, got[j], column)),
      0,
    )
  const partners = new Map(align(wanted.length, got.length, rightIn))
  const wrong = wanted.flatMap((cells, i) => {
    const row = got[partners.get(i) ?? -1]
    return cells.flatMap((cell, column) =>
      cell.text === '' || isRight(cell, row, column)
        ? []
        : [{ row: i + 1, column: column + 1, expected: cell.text, got: cellOf(row, column).text }],
    )
  })
  const [given, expected] = [filled(got), filled(wanted)]
  if (expected === 0) throw new Error('"expected" is a table whose cells are all empty.')
  const right = expected - wrong.length
  const lines = wrong
    .slice(0, 10)
    .map(
      (one) =>
        `- row ${one.row}, column ${one.column}: expected ${quoted(one.expected)}, got ${one.got ? quoted(one.got) : 'nothing'}`,
    )
  return {
    score: (2 * right) / (given + expected),
    reason: [
      `${right} of ${expected} cells are right, and the output has ${given}.`,
      ...lines,
    ].join('\n'),
    details: { precision: given && right / given, recall: right / expected, wrong },
  }
}

function filled(table: Table): number {
  return table.flat().filter(({ text }) => text !== '').length
}

/** For each expected column, the output's: the one with its heading, or else the next that is left. */
function columnsOf(got: Table, wanted: Table): (number | undefined)[] {
  const indexes = (table: Table): number[] =>
    Array.from({ length: table.reduce((most, row) => Math.max(most, row.length), 0) }, (_, i) => i)
  const left = new Set(indexes(got))
  const take = (fits: (column: number) => boolean): number | undefined => {
    const found = [...left].find(fits)
    if (found !== undefined) left.delete(found)
    return found
  }
  const heading = (table: Table, column: number): string | undefined => table[0]?.[column]?.text
  return indexes(wanted)
    .map((column) =>
      take((other) => !!heading(got, other) && heading(got, other) === heading(wanted, column)),
    )
    .map((found) => found ?? take(() => true))
}
