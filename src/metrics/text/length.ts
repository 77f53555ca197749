import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import type { Metric, MetricOptions } from '../metric.js'
import { plainMetric } from '../plain.js'
import { spaced, split } from './tokens.js'

export interface LengthOptions extends MetricOptions {
  min?: number
  max?: number
  /** Default `characters`, as a reader counts them. */
  unit?: 'characters' | 'words' | 'lines'
}

const counters = {
  characters(text: string): number {
    if (/^[ -~\n\t]*$/.test(text)) return text.length
    // Each step of a segmenter costs the length of its text, so it gets a window at a time.
    const segmenter = new Intl.Segmenter()
    for (let count = 0, start = 0, size = 500; ; ) {
      const parts = [...segmenter.segment(text.slice(start, start + size))]
      if (start + size >= text.length) return count + parts.length
      // The cut may have split a character, which unsettles the last two.
      const settled = parts.at(-2)?.index ?? 0
      count += Math.max(0, parts.length - 2)
      start += settled
      size = settled > 0 ? 500 : 2 * size
    }
  },
  words: (text: string): number =>
    split(spaced(text)).filter((word) => /[\p{L}\p{N}]/u.test(word)).length,
  lines: (text: string): number => (text === '' ? 0 : text.replace(/\n$/, '').split('\n').length),
}

/** The output's length is within the limits, ends included. */
export function length(options: LengthOptions): Metric {
  const limit = z.optional(z.number().check(z.gte(0)))
  const own = { min: limit, max: limit, unit: z.optional(z.enum(['characters', 'words', 'lines'])) }
  return plainMetric('length', own, options, ({ min, max, unit = 'characters' }) => {
    if ((min ?? max) === undefined || (min ?? 0) > (max ?? Infinity)) {
      throw new FrozenEvalError(
        'usage',
        'length needs min or max, with min no more than max: length({ max: 280 }).',
      )
    }
    return {
      measure({ text }) {
        const count = counters[unit](text)
        const problem =
          count < (min ?? 0)
            ? `, under the ${min} needed`
            : count > (max ?? count)
              ? `, over the ${max} allowed`
              : ''
        return {
          score: !problem,
          reason: `The output has ${count} ${unit}${problem}.`,
          details: { count },
        }
      },
    }
  })
}
