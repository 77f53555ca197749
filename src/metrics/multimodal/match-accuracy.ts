import * as z from 'zod/mini'
import type { Metric } from '../metric.js'
import { plainMetric } from '../plain.js'
import { againstExpected } from '../text/against-expected.js'
import type { CaseOptions } from '../text/contains.js'
import { spaced, split } from '../text/tokens.js'
import { caseless, plainText } from '../typography.js'
import { alignWords } from './align.js'

export interface MatchAccuracyOptions extends CaseOptions {
  ignorePunctuation?: boolean
}

export function spokenWords(text: string, options: MatchAccuracyOptions): string[] {
  const plain = options.ignoreCase ? caseless(plainText(text)) : plainText(text)
  // The point in 1.5 is part of the number.
  const bare = plain.replaceAll("'", '').replace(/(?<!\d)\p{P}|\p{P}(?!\d)/gu, ' ')
  return split(spaced(options.ignorePunctuation ? bare : plain))
}

/** 1 − match error rate: the words that are right, as a share of those right, wrong, missing or extra. */
export function matchAccuracy(options?: MatchAccuracyOptions): Metric {
  const own = { ignoreCase: z.optional(z.boolean()), ignorePunctuation: z.optional(z.boolean()) }
  return plainMetric('matchAccuracy', own, options, (parsed) =>
    againstExpected(0.8, (text, expected) => {
      const [said, heard] = [spokenWords(expected, parsed), spokenWords(text, parsed)]
      const pairs = alignWords(said, heard)
      const right = pairs.filter(([i, j]) => said[i] === heard[j]).length
      const wrong = pairs.length - right
      const [missing, extra] = [said.length - pairs.length, heard.length - pairs.length]
      const all = pairs.length + missing + extra
      return {
        score: all === 0 ? 1 : right / all,
        reason: `Words: ${right} right, ${wrong} wrong, ${missing} missing and ${extra} extra.`,
        details: { right, wrong, missing, extra, errorRate: all && (all - right) / all },
      }
    }),
  )
}
