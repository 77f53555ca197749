import { compare } from '../../stats/compare.js'
import { type RowFigures, scoreIn } from './measure.js'

/** A variant less the first one, over the rows that both measured. */
export interface Difference {
  count: number
  difference: number
  /** The 95% paired t interval. Absent with one row. */
  low?: number
  high?: number
  /** More than chance would explain. */
  significant: boolean
}

export interface Against {
  passRate?: Difference
  /** By metric name. */
  means: Map<string, Difference>
}

export function against(first: readonly RowFigures[], rows: readonly RowFigures[]): Against {
  const byId = new Map(first.map((row) => [row.id, row]))
  const paired = (read: (row: RowFigures) => number | undefined): Difference | undefined => {
    const [own, base]: [number[], number[]] = [[], []]
    for (const row of rows) {
      const twin = byId.get(row.id)
      if (!twin || twin.broken || row.broken) continue
      const [a, b] = [read(row), read(twin)]
      if (a === undefined || b === undefined) continue
      own.push(a)
      base.push(b)
    }
    if (own.length === 0) return undefined
    const { count, meanDifference, low, high, significant } = compare(own, base)
    return { count, difference: meanDifference, low, high, significant }
  }
  const means = new Map<string, Difference>()
  for (const name of new Set(rows.flatMap(({ scores }) => Object.keys(scores)))) {
    const difference = paired((row) => scoreIn(row, name))
    if (difference) means.set(name, difference)
  }
  return { passRate: paired(({ pass }) => pass), means }
}
