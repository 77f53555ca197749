import { criticalValue } from './distributions.js'

export interface Noise {
  /** The mean score, in 0..1. */
  mean: number
  /** The variance of one row's change between two recordings. */
  variance: number
  /** Rows pass or fail outright, so that a drop brings noise of its own. */
  binary: boolean
  /** The one-sided level that the drop is tested at. */
  level: number
}

/** What a paired test catches four times in five. */
export interface Sensitivity {
  /** The smallest such drop. Absent if the rows are too few for any. */
  drop?: number
  /** How many rows it would take to catch a drop of 0.05. */
  rowsNeeded: number
}

export function sensitivityOf(count: number, noise: Noise): Sensitivity {
  const { mean, variance, binary, level } = noise
  const [alarm, power] = [criticalValue(1 - 2 * level), criticalValue(0.6)]
  const rowsFor = (drop: number): number => {
    // In a noisy suite, some of the drop falls on rows that would have flipped anyway.
    const added = binary ? drop * Math.max(0, 1 - variance / Math.max(mean, drop)) : 0
    const square = Math.max(variance + added, binary ? drop : variance + drop ** 2)
    const reach = alarm * Math.sqrt(square) + power * Math.sqrt(square - drop ** 2)
    // Rows are counted whole, which costs a test of passes and fails about one of them.
    const root = (reach + Math.sqrt(reach ** 2 + (binary ? 4 * drop : 0))) / (2 * drop)
    return Math.max(root ** 2, -Math.log2(level))
  }
  const drops = Array.from({ length: Math.floor(100 * mean + 1e-9) }, (_, i) => (i + 1) / 100)
  const needed = rowsFor(0.05)
  const rounding = 10 ** Math.max(0, Math.floor(Math.log10(needed)) - 1)
  return {
    drop: drops.find((drop) => rowsFor(drop) <= count),
    rowsNeeded: Math.ceil(needed / rounding) * rounding,
  }
}
