import type * as Levenshtein from 'fastest-levenshtein'
import { load } from '../run/load.js'

const symbolLimit = 0xffff - 2

/** The fewest insertions, deletions and substitutions that turn one list of symbols into the other. */
export function editDistance(a: readonly string[], b: readonly string[]): number {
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

/** 1 − edit distance ÷ the longer length, in code points. */
export function similarity(a: string, b: string): { score: number; distance: number } {
  if (a === b) return { score: 1, distance: 0 }
  const [x, y] = [[...a], [...b]]
  const distance = editDistance(x, y)
  return { score: 1 - distance / Math.max(x.length, y.length), distance }
}
