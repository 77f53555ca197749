import type * as Levenshtein from 'fastest-levenshtein'
import { load } from '../run/load.js'
import { checkPairs, pairLimits } from './limits.js'

const symbolLimit = 0xffff - 2

/** The fewest insertions, deletions and substitutions that turn one list of symbols into the other. */
export function editDistance(
  from: readonly string[],
  to: readonly string[],
  unit = 'characters',
): number {
  const [a, b] = differing(from, to)
  checkPairs(a.length, b.length, pairLimits.edits, unit, 'Score the text in parts, or use chrf().')
  // The library compares UTF-16 units, so each shared symbol gets one; the others can never match.
  const inB = new Set(b)
  const shared = [...new Set(a)].filter((symbol) => inB.has(symbol))
  if (shared.length > symbolLimit)
    throw new Error(`The texts share more than ${symbolLimit} distinct words. Score them in parts.`)
  const units = new Map(shared.map((symbol, i) => [symbol, String.fromCharCode(i + 2)]))
  const spell = (symbols: readonly string[], other: string): string =>
    symbols.map((symbol) => units.get(symbol) ?? other).join('')
  return load<typeof Levenshtein>('fastest-levenshtein').distance(
    spell(a, '\x00'),
    spell(b, '\x01'),
  )
}

/** What both begin or end with costs no edit. */
function differing(a: readonly string[], b: readonly string[]): [string[], string[]] {
  const shorter = Math.min(a.length, b.length)
  let [start, end] = [0, 0]
  while (start < shorter && a[start] === b[start]) start++
  while (start + end < shorter && a.at(-1 - end) === b.at(-1 - end)) end++
  return [a.slice(start, a.length - end), b.slice(start, b.length - end)]
}

/** 1 − edit distance ÷ the longer length, in code points. */
export function similarity(a: string, b: string): { score: number; distance: number } {
  if (a === b) return { score: 1, distance: 0 }
  const [x, y] = [[...a], [...b]]
  const distance = editDistance(x, y)
  return { score: 1 - distance / Math.max(x.length, y.length), distance }
}
