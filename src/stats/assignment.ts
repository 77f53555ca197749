/**
 * Pairs rows with columns, each at most once, for the highest total (the Hungarian method, in
 * O(n²m)). Gives as many `[row, column]` pairs as the shorter side has, in row order.
 */
export function bestAssignment(gains: readonly (readonly number[])[]): [number, number][] {
  const rows = gains.length
  const columns = gains[0]?.length ?? 0
  if (gains.some((row) => row.length !== columns || !row.every(Number.isFinite))) {
    throw new RangeError('An assignment needs a rectangular matrix of finite numbers.')
  }
  const cost = (row: number, column: number): number => -(gains[row]?.[column] as number)
  if (rows <= columns) return cheapest(rows, columns, cost)
  return cheapest(columns, rows, (column, row) => cost(row, column))
    .map(([column, row]): [number, number] => [row, column])
    .sort(([a], [b]) => a - b)
}

interface Row {
  index: number
  potential: number
}

interface Column {
  index: number
  potential: number
  owner?: Row
  /** In the current search: the least reduced cost of reaching it, and from which column. */
  slack: number
  via?: Column
}

type Cost = (row: number, column: number) => number

function cheapest(rows: number, width: number, cost: Cost): [number, number][] {
  const columns = Array.from({ length: width }, (_, index) => ({ index, potential: 0, slack: 0 }))
  for (let index = 0; index < rows; index++) place({ index, potential: 0 }, columns, cost)
  return (columns as Column[])
    .flatMap(({ owner, index }): [number, number][] => (owner ? [[owner.index, index]] : []))
    .sort(([a], [b]) => a - b)
}

/** Finds the cheapest chain of displacements that ends at a free column, and shifts along it. */
function place(row: Row, columns: Column[], cost: Cost): void {
  for (const column of columns) column.slack = Number.POSITIVE_INFINITY
  const open = new Set(columns)
  const reached: Column[] = []
  let current: Column = { index: -1, potential: 0, slack: 0, owner: row }
  while (current.owner) {
    const { owner } = current
    reached.push(current)
    let next: Column | undefined
    for (const column of open) {
      const reduced = cost(owner.index, column.index) - owner.potential - column.potential
      if (reduced < column.slack) {
        column.slack = reduced
        column.via = current
      }
      if (!next || column.slack < next.slack) next = column
    }
    current = next as Column
    const step = current.slack
    for (const column of reached) {
      ;(column.owner as Row).potential += step
      column.potential -= step
    }
    for (const column of open) column.slack -= step
    open.delete(current)
  }
  for (; current.via; current = current.via) current.owner = current.via.owner
}
