import type { WorkBook } from '@e965/xlsx'
import { familiar, titleCount } from '../csv-layout.js'
import { fileError } from '../file-error.js'
import type { SourceRow } from '../source-row.js'
import { tableRows } from '../table.js'
import { fillMerged, gridOf, type SheetRecord } from './cells.js'
import { readWorkbook } from './workbook.js'

export interface SheetHints {
  /** Its name, or its place from 1. */
  sheet?: string | number
  headerLine?: number
  /** Names that the header is likely to hold. */
  names: readonly string[]
}

/** The rows of one sheet, each cell as Excel shows it, and how messages name that sheet. */
export function readXlsx(
  bytes: Buffer,
  file: string,
  { sheet, headerLine, names }: SheetHints,
): { rows: SourceRow[]; where: string } {
  const book = readWorkbook(bytes, file)
  const isNamed = familiar(names)
  const open = (name: string) => {
    const where = `${file}, sheet "${name}"`
    const content = book.Sheets[name]
    if (!content) throw fileError(where, undefined, 'it is damaged. Save the workbook again.')
    const grid = gridOf(content, where)
    const { records } = grid
    const table = headerLine
      ? records.filter(({ line }) => line >= headerLine)
      : records.slice(titleCount(records.slice(0, 200), isNamed))
    return { where, grid, table }
  }
  const candidates = sheet === undefined ? visibleSheets(book) : [sheetNamed(book, sheet, file)]
  let chosen: ReturnType<typeof open> | undefined
  for (const name of candidates) {
    const one = open(name)
    const [header, first] = one.table
    // An empty sheet, or a column of notes, often stands before the data.
    const isTable = header && first && (isNamed(header) || header.cells.filter(Boolean).length > 1)
    if (isTable || !chosen || chosen.table.length < 2) chosen = one
    if (isTable) break
  }
  if (!chosen) return { rows: [], where: file }
  const { where, grid, table } = chosen
  const broken = table.find(({ problem }) => problem)
  if (broken?.problem) throw fileError(where, undefined, broken.problem)
  if (isTotals(table)) table.pop()
  fillMerged(table, grid, where)
  return { rows: tableRows(table, where), where }
}

/** A last row that is only "Total" and figures, under rows that are not like it, is no case. */
function isTotals(table: SheetRecord[]): boolean {
  const filled = (record?: SheetRecord): string[] => record?.cells.filter(Boolean) ?? []
  const [first = '', ...figures] = filled(table.at(-1))
  return (
    table.length > 3 &&
    /^(?:grand )?totals?:?$/i.test(first) &&
    figures.length > 0 &&
    figures.every((cell) => !/\p{L}/u.test(cell)) &&
    filled(table.at(-2)).length > figures.length + 1
  )
}

function visibleSheets({ SheetNames, Workbook }: WorkBook): string[] {
  return SheetNames.filter((_, i) => !Workbook?.Sheets?.[i]?.Hidden)
}

function sheetNamed({ SheetNames }: WorkBook, sheet: string | number, file: string): string {
  // Excel's own names differ by more than case.
  const bare = (name: string): string => name.trim().normalize().toLowerCase()
  const name =
    typeof sheet === 'number'
      ? SheetNames[sheet - 1]
      : (SheetNames.find((one) => one === sheet) ??
        SheetNames.find((one) => bare(one) === bare(sheet)))
  if (name !== undefined) return name
  const all = SheetNames.map((one) => `"${one}"`).join(', ')
  throw fileError(
    file,
    undefined,
    `there is no sheet ${JSON.stringify(sheet)}. The sheets are ${all}.`,
  )
}
