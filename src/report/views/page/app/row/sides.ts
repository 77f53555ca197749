import type { Row, Sheet, Side } from '../../data.js'
import type { State } from '../state.js'
import { changeIn, variantIn } from '../table/select.js'

/** The two runs to show: those that the address names, or else the pair that tells most. */
export function sidesToCompare(sheet: Sheet, row: Row, all: Side[], state: State): Side[] {
  const own = all.filter(({ base }) => !base)
  const metric = state.metric === undefined ? -1 : sheet.metrics.indexOf(state.metric)
  const chosen = variantIn(sheet, state)
  const rank = ({ variant, status }: Side): number => {
    const cell = row.cells[variant]
    const change = (cell && changeIn(sheet, row, cell, metric)) ?? 0
    const wanted = state.show === 'better' ? change > 0 : change < 0
    const moved = wanted ? 2 + Math.abs(change) : Number(change !== 0)
    return 1000 * Number(variant === chosen) + 2 * moved + Number(status !== 'passed')
  }
  const named = (id?: string): Side | undefined => all.find((side) => side.id === id)
  const right = named(state.right) ?? own.toSorted((a, b) => rank(b) - rank(a))[0]
  if (!right) return []
  const left = named(state.left)
  if (left) return [left, right]
  const others = all.filter((side) => side !== right)
  const olds = others.filter(({ base, variant }) => base && variant === right.variant)
  const other =
    olds.find(({ id }) => id === right.id.replace('run', 'base')) ??
    olds[0] ??
    others.find(({ base, variant }) => !base && variant !== right.variant) ??
    others.find(({ status }) => status !== right.status) ??
    others[0]
  return all.filter((side) => side === right || side === other)
}
