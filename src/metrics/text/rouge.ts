import * as z from 'zod/mini'
import type { Metric, MetricOptions } from '../metric.js'
import { plainMetric } from '../plain.js'
import { againstExpected, percent } from './against-expected.js'
import { lcsLength, lcsPlaces } from './lcs.js'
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
  if (candidate.length === 1 && reference.length === 1)
    return { ...sizes, matches: lcsLength(theirs, ours) }
  const hits = reference.flatMap((line) =>
    [...new Set(candidate.flatMap((other) => lcsPlaces(line, other)))].map(
      (i) => line[i] as string,
    ),
  )
  return { ...sizes, matches: overlap(hits, ours).matches }
}
