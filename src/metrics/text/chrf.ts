import * as z from 'zod/mini'
import { mean } from '../../stats/mean.js'
import type { Metric, MetricOptions } from '../metric.js'
import { plainMetric } from '../plain.js'
import { againstExpected, percent } from './against-expected.js'
import { overlap, split } from './tokens.js'

export interface ChrfOptions extends MetricOptions {
  /** Word n-grams up to this length count too. Default 0; 2 is chrF++. */
  wordOrder?: number
}

/** The character n-gram F score as sacreBLEU computes it, divided by 100. */
export function chrf(options?: ChrfOptions): Metric {
  const own = { wordOrder: z.optional(z.int().check(z.gte(0), z.lte(6))) }
  return plainMetric('chrf', own, options, ({ wordOrder = 0 }) =>
    againstExpected(0.5, (text, expected) => {
      const upTo = (order: number, tokens: (line: string) => string[]) => {
        const [ours, theirs] = [tokens(text), tokens(expected)]
        return Array.from({ length: order }, (_, i) => overlap(ours, theirs, i + 1))
      }
      const orders = [
        ...upTo(6, (line) => [...split(line).join('')]),
        ...upTo(wordOrder, wordsOf),
      ].filter(({ candidate, reference }) => candidate > 0 && reference > 0)
      const precision = mean(orders.map(({ matches, candidate }) => matches / candidate)) || 0
      const recall = mean(orders.map(({ matches, reference }) => matches / reference)) || 0
      return {
        score: precision && (5 * precision * recall) / (4 * precision + recall),
        reason: `The output has ${percent(recall)} of the expected character n-grams, and ${percent(precision)} of its own are expected.`,
        details: { precision, recall },
      }
    }),
  )
}

/** One punctuation mark comes off each word: the last, or else the first. */
function wordsOf(text: string): string[] {
  return split(text).flatMap(
    (word) =>
      (/^(.+)([!-/:-@[-`{-~])$/s.exec(word) ?? /^([!-/:-@[-`{-~])(.+)$/s.exec(word))?.slice(1) ??
      word,
  )
}
