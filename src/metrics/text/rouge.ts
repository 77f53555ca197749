import * as z from 'zod/mini'
import { checkPairs, pairLimits } from '../limits.js'
import type { Metric, MetricOptions } from '../metric.js'
import { plainMetric } from '../plain.js'
import { againstExpected, percent } from './against-expected.js'
import { type Line, lcsLength, lcsUnion } from './lcs.js'
import { stem as stemOf } from './porter.js'
import { fScore, type Overlap, overlap, words } from './tokens.js'

const variants = ['rouge1', 'rouge2', 'rougeL', 'rougeLsum'] as const

export interface RougeOptions extends MetricOptions {
  /** Default `rougeL`. `rougeLsum` takes each line as a sentence. */
  variant?: (typeof variants)[number]
  /** Porter-stem English words of more than three letters. */
  stem?: boolean
}

/** The ROUGE F score of the output against `expected`. */
export function rouge(options?: RougeOptions): Metric {
  const own = { variant: z.optional(z.enum(variants)), stem: z.optional(z.boolean()) }
  return plainMetric('rouge', own, options, ({ variant = 'rougeL', stem }) => {
    const tokens = (text: string): string[] =>
      words(text).map((word) => (stem && /^[a-z\d]{4,}$/.test(word) ? stemOf(word) : word))
    const lines = (text: string): string[][] =>
      (variant === 'rougeLsum' ? text.split('\n') : [text]).map(tokens)
    const measured = (ours: string[][], theirs: string[][]): Overlap =>
      variant.startsWith('rougeL')
        ? inOrder(ours, theirs)
        : overlap(ours.flat(), theirs.flat(), variant === 'rouge2' ? 2 : 1)
    return {
      name: variant,
      ...againstExpected(0.5, (text, expected) => {
        const details = fScore(measured(lines(text), lines(expected)))
        const reason = `The output covers ${percent(details.recall)} of the expected text, and ${percent(details.precision)} of the output is in it.`
        return { score: details.f, reason, details }
      }),
    }
  })
}

/** For each expected line, the union of its longest common subsequences with the output's lines. */
function inOrder(candidate: string[][], reference: string[][]): Overlap {
  const [ours, theirs] = [candidate.flat(), reference.flat()]
  const sizes = { candidate: ours.length, reference: theirs.length }
  if (ours.length === theirs.length && candidate.join('\n') === reference.join('\n'))
    return { ...sizes, matches: ours.length }
  const advice = "Score the text in parts, or use variant: 'rouge2'."
  checkPairs(ours.length, theirs.length, pairLimits.subsequence, 'words', advice)
  const vocabulary = [...new Set(theirs)]
  const ids = new Map(vocabulary.map((word, id) => [word, id]))
  const numbered = (lines: string[][]): Line[] =>
    lines
      .filter((line) => line.length > 0)
      .map((line) => Int32Array.from(line, (word) => ids.get(word) ?? -1))
  const [given, wanted] = [numbered(candidate), numbered(reference)]
  if (given.length === 1 && wanted.length === 1)
    return { ...sizes, matches: lcsLength(wanted[0] as Line, given[0] as Line) }
  checkPairs(given.length, wanted.length, pairLimits.lines, 'lines', advice)
  const hits = wanted.flatMap((line) => lcsUnion(line, given)).map((id) => vocabulary[id] as string)
  return { ...sizes, matches: overlap(hits, ours).matches }
}
