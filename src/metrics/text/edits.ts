import * as z from 'zod/mini'
import { editDistance, similarity } from '../edit-distance.js'
import type { Metric, MetricOptions } from '../metric.js'
import { plainMetric } from '../plain.js'
import { plainText } from '../typography.js'
import { againstExpected } from './against-expected.js'
import type { CaseOptions } from './contains.js'
import { spaced, split } from './tokens.js'

const own = { ignoreCase: z.optional(z.boolean()) }
const folded = (text: string, ignoreCase?: boolean): string =>
  ignoreCase ? text.toLowerCase() : text

/** 1 − edit distance ÷ the longer length, in code points. */
export function levenshtein(options?: CaseOptions): Metric {
  return plainMetric('levenshtein', own, options, ({ ignoreCase }) =>
    againstExpected(0.8, (text, expected) => {
      const { score, distance } = similarity(folded(text, ignoreCase), folded(expected, ignoreCase))
      return {
        score,
        reason: `Character edits from the expected text: ${distance}.`,
        details: { distance },
      }
    }),
  )
}

function accuracy(
  name: string,
  unit: string,
  symbols: (text: string) => string[],
  options?: MetricOptions,
): Metric {
  return plainMetric(name, own, options, ({ ignoreCase }) =>
    againstExpected(0.8, (text, expected) => {
      const reference = symbols(folded(expected, ignoreCase))
      const errors = editDistance(symbols(folded(text, ignoreCase)), reference, unit)
      const errorRate = errors / Math.max(1, reference.length)
      return {
        score: Math.max(0, 1 - errorRate),
        reason: `Wrong, missing or extra ${unit}: ${errors}, for ${reference.length} expected.`,
        details: { errors, errorRate },
      }
    }),
  )
}

/** 1 − word error rate, and never below 0. */
export function wordAccuracy(options?: CaseOptions): Metric {
  return accuracy('wordAccuracy', 'words', (text) => split(spaced(plainText(text))), options)
}

/** 1 − character error rate, and never below 0. */
export function charAccuracy(options?: CaseOptions): Metric {
  return accuracy('charAccuracy', 'characters', (text) => [...text.normalize('NFC')], options)
}
