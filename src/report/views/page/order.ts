import type { Row } from './data.js'

const trouble = { errored: 3, failed: 2, passed: 1, skipped: 0 }

export function troubleOf({ cells }: Row): number {
  return cells.reduce((worst, cell) => Math.max(worst, cell ? trouble[cell.status] : 0), 0)
}

/** The changes of a row's cells as one: its worst drop, or else its best gain. */
export function moveOf(changes: (number | undefined)[]): number {
  const known = changes.map((change) => change ?? 0)
  const least = Math.min(...known)
  return least < 0 ? least : Math.max(0, ...known)
}

/** The biggest drop first; among equals, errors and then failures. */
export function byDrop(a: Row, b: Row): number {
  const move = ({ cells }: Row): number => moveOf(cells.map((cell) => cell?.change))
  return move(a) - move(b) || troubleOf(b) - troubleOf(a)
}
