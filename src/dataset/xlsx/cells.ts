import type { CellObject, Range, WorkSheet } from '@e965/xlsx'
import { checkCounts } from '../limits.js'
import type { TableRecord } from '../table.js'
import { sheetJs } from './workbook.js'

export interface SheetRecord extends TableRecord {
  /** Why one of its cells has no value to give. It matters only if the row is read. */
  problem?: string
}

export interface Grid {
  /** The rows that hold anything, all of one width, from the first column in use to the last. */
  records: SheetRecord[]
  /** That first column, from 0. */
  left: number
  merges: Range[]
}

export function gridOf(sheet: WorkSheet, file: string): Grid {
  const rows: { line: number; filled: [number, string][]; problem?: string }[] = []
  let [left, right] = [Infinity, 0]
  // These arrays are sparse, and may be a million long.
  for (const [r, row] of Object.entries((sheet['!data'] ?? []) as CellObject[][])) {
    const line = Number(r) + 1
    const cells = Object.entries(row ?? []).map(([c, cell]) => [Number(c), cell] as const)
    const filled = cells
      .map(([c, cell]): [number, string] => [c, shown(cell)])
      .filter(([, text]) => text !== '')
    const [problem] = cells.flatMap(([c, cell]) => problemWith(cell, line, c) ?? [])
    if (!problem && filled.every(([, text]) => text.trim() === '')) continue
    rows.push({ line, filled, problem })
    left = Math.min(left, filled[0]?.[0] ?? left)
    right = Math.max(right, filled.at(-1)?.[0] ?? 0)
  }
  left = Math.min(left, right)
  checkCounts(file, rows.length - 1, rows.length * (right + 1 - left))
  const records = rows.map(({ line, filled, problem }) => {
    const cells: string[] = Array(right + 1 - left).fill('')
    for (const [c, text] of filled) cells[c - left] = text
    return { line, cells, problem }
  })
  return { records, left, merges: sheet['!merges'] ?? [] }
}

/** A merged cell shows in each row and named column that it covers. `table` starts at its header. */
export function fillMerged(table: SheetRecord[], { left, merges }: Grid, file: string): void {
  const [header, ...rows] = table
  const places = new Map(rows.map(({ line }, i) => [line, i]))
  let filled = 0
  for (const { s, e } of merges) {
    const first = places.get(s.r + 1) ?? rows.length
    const text = rows[first]?.cells[s.c - left]
    for (let i = first; text && (rows[i]?.line ?? Infinity) <= e.r + 1; i++) {
      const { cells } = rows[i] as SheetRecord
      for (let c = s.c - left; c <= e.c - left && c < cells.length; c++, filled++)
        if (header?.cells[c]) cells[c] = text
      checkCounts(file, 0, filled)
    }
  }
}

function shown({ t, v, w, z }: CellObject): string {
  if (t === 'z' || v === undefined) return ''
  if (t === 's') return String(w ?? v).replace(/\r\n?/g, '\n')
  // A narrow column turns a long id into 1.23457E+11, and that is no part of its format.
  const cut = t === 'n' && (z ?? 'General') === 'General' && w?.includes('E')
  return (cut ? String(v) : (w ?? String(v))).trim()
}

function problemWith({ t, v, w, f }: CellObject, line: number, column: number): string | undefined {
  const unsaved = f !== undefined && (t === 'z' || v === undefined || Number.isNaN(v))
  if (t !== 'e' && !unsaved) return undefined
  const cell = `cell ${sheetJs().utils.encode_col(column)}${line}`
  return t === 'e' && (w || !unsaved)
    ? `${cell} shows the error ${w ?? 'of a formula'}. Mend it, or clear the cell.`
    : `${cell} is a formula with no saved value. Open the workbook in Excel or LibreOffice, and save it.`
}
