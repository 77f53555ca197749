// Scripts written without spaces are split into characters. A dictionary segmenter would make
// scores depend on the version of Node.
const scripts = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar', 'Tibetan']
const unspaced = new RegExp(`[${scripts.map((name) => `\\p{sc=${name}}`).join('')}ー]\\p{M}*`, 'gu')

/** White space as the reference implementations, which are Python, see it. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: Python splits at these separators too
const space = /[\p{White_Space}\x1c-\x1f]+/u

export function split(text: string): string[] {
  return text.split(space).filter(Boolean)
}

export function spaced(text: string): string {
  return text.replace(unspaced, ' $& ')
}

/** Whether a fair part of the letters are of a script with no spaces between words. */
export function isUnspaced(text: string): boolean {
  return (text.match(unspaced)?.length ?? 0) * 5 > (text.match(/\p{L}/gu)?.length ?? 0)
}

/** Lower-case runs of letters and digits, in any script. */
export function words(text: string): string[] {
  return spaced(text.normalize('NFC').toLowerCase()).match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? []
}

export interface Overlap {
  matches: number
  /** How many n-grams each side has. */
  candidate: number
  reference: number
}

/** Shared n-grams, each counted no more often than both sides have it. */
export function overlap(
  candidate: readonly string[],
  reference: readonly string[],
  n = 1,
): Overlap {
  const grams = (tokens: readonly string[]): string[] =>
    tokens.slice(n - 1).map((_, i) => tokens.slice(i, i + n).join(' '))
  const [ours, theirs] = [grams(candidate), grams(reference)]
  const left = new Map<string, number>()
  for (const gram of theirs) left.set(gram, (left.get(gram) ?? 0) + 1)
  let matches = 0
  for (const gram of ours) {
    const count = left.get(gram) ?? 0
    if (count > 0) matches++
    left.set(gram, count - 1)
  }
  return { matches, candidate: ours.length, reference: theirs.length }
}

export function fScore({ matches, candidate, reference }: Overlap): {
  precision: number
  recall: number
  f: number
} {
  if (matches === 0) return { precision: 0, recall: 0, f: 0 }
  return {
    precision: matches / candidate,
    recall: matches / reference,
    f: (2 * matches) / (candidate + reference),
  }
}
