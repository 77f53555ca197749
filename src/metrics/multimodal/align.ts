import { checkPairs } from '../limits.js'

/** An index into each of two lists. */
export type Pair = [number, number]

type Gain = (i: number, j: number) => number
type Range = [from: number, to: number]

/**
 * Pairs the items of two lists, in order, for the highest total gain. Hirschberg's method, so that
 * memory grows with their lengths and not with the product.
 */
export function align(rows: number, columns: number, gain: Gain): Pair[] {
  const pairs: Pair[] = []
  const solve = ([top, bottom]: Range, [left, right]: Range): void => {
    if (top === bottom || left === right) return
    if (bottom - top === 1) {
      const best = highest(right - left, (k) => gain(top, left + k))
      if (gain(top, left + best) > 0) pairs.push([top, left + best])
      return
    }
    const middle = (top + bottom) >> 1
    const width = right - left
    const before = totals(gain, [top, middle], left, width, 1)
    const after = totals(gain, [bottom - 1, middle - 1], right - 1, width, -1)
    const cut = highest(width + 1, (k) => (before[k] as number) + (after[width - k] as number))
    solve([top, middle], [left, left + cut])
    solve([middle, bottom], [left + cut, right])
  }
  solve([0, rows], [0, columns])
  return pairs
}

function highest(length: number, value: (index: number) => number): number {
  let best = 0
  for (let index = 1; index < length; index++) if (value(index) > value(best)) best = index
  return best
}

/** The best total of these rows against the first 0, 1, 2… columns, going in the direction `step`. */
function totals(
  gain: Gain,
  [from, to]: Range,
  start: number,
  width: number,
  step: 1 | -1,
): Float64Array {
  const line = new Float64Array(width + 1)
  for (let i = from; i !== to; i += step) {
    let diagonal = 0
    let best = 0
    for (let k = 1; k <= width; k++) {
      const above = line[k] as number
      const paired = diagonal + gain(i, start + step * (k - 1))
      if (above > best) best = above
      if (paired > best) best = paired
      line[k] = best
      diagonal = above
    }
  }
  return line
}

/** More than two hours of speech. */
const wordLimit = 25_000

/** Pairs words for the fewest edits, and among such pairings for the most words that are the same. */
export function alignWords(said: readonly string[], heard: readonly string[]): Pair[] {
  checkPairs(said.length, heard.length, wordLimit, 'words', 'Score the recording in parts.')
  const ids = new Map([...said, ...heard].map((word, id) => [word, id]))
  const [a, b] = [said, heard].map((words) =>
    Int32Array.from(words, (word) => ids.get(word) as number),
  ) as [Int32Array, Int32Array]
  // A substitution saves one edit and a hit two. The extra point only breaks ties.
  const edit = Math.min(a.length, b.length) + 1
  return align(a.length, b.length, (i, j) => (a[i] === b[j] ? 2 * edit + 1 : edit))
}
