import type { Cell, Row, Sheet } from '../../data.js'
import { moveOf, troubleOf } from '../../order.js'
import type { State } from '../state.js'

export const shows = ['worse', 'better', 'failed', 'errored', 'passed', 'skipped'] as const
type Show = (typeof shows)[number]

export const sorts = {
  drop: 'Biggest drop',
  gain: 'Biggest gain',
  low: 'Lowest score',
  order: 'Test order',
}

export interface Selection {
  rows: Row[]
  /** How many rows each choice of `show` would keep, under the other filters. */
  counts: Record<Show | 'all', number>
}

/** The change in one metric, or with -1 in the row as a whole. */
export function changeIn(sheet: Sheet, row: Row, cell: Cell, metric: number): number | undefined {
  if (metric < 0) return cell.change
  const first = cell === row.cells[0] ? undefined : row.cells[0]
  const before = (sheet.against === 'base' ? cell.base : first)?.scores[metric]
  const after = cell.scores[metric]
  return typeof before === 'number' && typeof after === 'number' ? after - before : undefined
}

export function variantIn({ variants }: Sheet, { variant }: State): number {
  return variant === undefined ? -1 : variants.findIndex(({ name }) => name === variant)
}

/** A label as the address gives it: no `given` beside an `expected` stands for none of the labels. */
function gave(cell: Cell, { expected, given }: State): boolean {
  return expected === undefined || (cell.given?.includes(given ?? null) ?? false)
}

/** The rows that the state's filters keep, in its order. `found` tells those that a search hit. */
export function select(sheet: Sheet, state: State, found: (row: Row) => boolean): Selection {
  const metric = state.metric === undefined ? -1 : sheet.metrics.indexOf(state.metric)
  const variant = variantIn(sheet, state)
  const show = shows.find((one) => one === state.show)
  const counts = { all: 0, worse: 0, better: 0, failed: 0, errored: 0, passed: 0, skipped: 0 }
  const kept: { row: Row; rank: number; trouble: number }[] = []
  const counted = (cell: Cell | null, i: number): cell is Cell =>
    cell !== null &&
    (variant < 0 || i === variant) &&
    (metric < 0 || (cell.marks[metric] ?? ' ') !== ' ') &&
    gave(cell, state)

  for (const row of sheet.rows) {
    if (state.column !== undefined && (row.groups?.[state.column] ?? '') !== state.group) continue
    if (state.expected !== undefined && row.expected !== state.expected) continue
    const cells = row.cells.filter(counted)
    if (cells.length === 0 || !found(row)) continue
    const changes = cells.map((cell) => changeIn(sheet, row, cell, metric) ?? 0)
    const marks = cells.map((cell) => (metric < 0 ? cell.status[0] : cell.marks[metric]))
    const is = {
      worse: changes.some((change) => change < 0),
      better: changes.some((change) => change > 0),
      failed: marks.includes('f'),
      errored: marks.includes('e'),
      passed: marks.every((mark) => mark === 'p'),
      skipped: marks.includes('s'),
    }
    counts.all++
    for (const name of shows) if (is[name]) counts[name]++
    if (show && !is[show]) continue
    kept.push({ row, rank: rankOf(state.sort, cells, changes, metric), trouble: troubleOf(row) })
  }
  if (state.sort !== 'order') kept.sort((a, b) => a.rank - b.rank || b.trouble - a.trouble)
  return { rows: kept.map(({ row }) => row), counts }
}

function rankOf(
  sort: string | undefined,
  cells: Cell[],
  changes: number[],
  metric: number,
): number {
  if (sort === 'gain') return moveOf(changes.map((change) => -change))
  if (sort !== 'low') return moveOf(changes)
  const scores = cells.flatMap((cell) => (metric < 0 ? cell.scores : cell.scores[metric]))
  // A row with no score goes last.
  return Math.min(2, ...scores.map((score) => score ?? 2))
}
