import * as z from 'zod/mini'
import type { Metric, MetricOptions } from '../metric.js'
import { plainMetric } from '../plain.js'
import { againstExpected } from './against-expected.js'
import { isUnspaced, overlap, spaced, split } from './tokens.js'

export interface BleuOptions extends MetricOptions {
  /** `auto` (the default) is `13a`, but splits Chinese, Japanese, Thai and the like into characters. */
  tokenize?: 'auto' | '13a'
}

/** Sentence BLEU as sacreBLEU computes it, divided by 100. */
export function bleu(options?: BleuOptions): Metric {
  return plainMetric(
    'bleu',
    { tokenize: z.optional(z.enum(['auto', '13a'])) },
    options,
    ({ tokenize }) =>
      againstExpected(0.3, (text, expected) => {
        const apart = tokenize !== '13a' && isUnspaced(expected)
        const tokens = (line: string): string[] => tokens13a(apart ? spaced(line) : line)
        const [ours, theirs] = [tokens(text), tokens(expected)]
        const orders = [1, 2, 3, 4]
          .map((n) => overlap(ours, theirs, n))
          .filter(({ candidate }) => candidate > 0)
        let smoothing = 1
        let logs = 0
        for (const { matches, candidate } of orders) {
          if (matches === 0) smoothing /= 2
          logs += Math.log((matches || smoothing) / candidate)
        }
        const brevityPenalty =
          ours.length >= theirs.length ? 1 : Math.exp(1 - theirs.length / ours.length)
        const found = orders.map(
          ({ matches, candidate }, i) => `${matches} of ${candidate} ${i + 1}-grams`,
        )
        return {
          score: orders[0]?.matches ? brevityPenalty * Math.exp(logs / orders.length) : 0,
          reason: `The output has ${ours.length} tokens for ${theirs.length} expected. Matched: ${found.join(', ') || 'none'}.`,
          details: { brevityPenalty, matches: orders.map(({ matches }) => matches) },
        }
      }),
  )
}

/** The WMT tokeniser mteval-v13a. */
function tokens13a(text: string): string[] {
  const line = text
    .trimEnd()
    .replaceAll('<skipped>', '')
    .replaceAll('-\n', '')
    .replaceAll('&quot;', '"')
    .replaceAll('&amp;', '&')
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
  return split(
    ` ${line} `
      .replace(/[{-~[-` -&(-+:-@/]/g, ' $& ')
      .replace(/(\D)([.,])/g, '$1 $2 ')
      .replace(/([.,])(\D)/g, ' $1 $2')
      .replace(/(\d)-/g, '$1 - '),
  )
}
