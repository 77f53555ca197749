import type { Row } from './data.js'

const trouble = { errored: 3, failed: 2, passed: 1, skipped: 0 }

export function troubleOf({ cells }: Row): number {
  return cells.reduce((worst, cell) => Math.max(worst, cell ? trouble[cell.status] : 0), 0)
}

/** The changes of a row's cells as one: the sum of its drops, or with none, of its gains. */
export function moveOf(changes: (number | undefined)[]): number {
  const sum = (part: (change: number, zero: 0) => number): number =>
    changes.reduce<number>((total, change) => total + part(change ?? 0, 0), 0)
  return sum(Math.min) || sum(Math.max)
}

/** The biggest drop first; among equals, errors and then failures. */
export function byDrop(a: Row, b: Row): number {
  const move = ({ cells }: Row): number => moveOf(cells.map((cell) => cell?.change))
  return move(a) - move(b) || troubleOf(b) - troubleOf(a)
}
