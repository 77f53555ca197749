import stringify from 'fast-json-stable-stringify'
import * as z from 'zod/mini'
import { checkAnswer } from '../answer.js'
import type { Metric } from '../metric.js'
import { plainMetric, quoted } from '../plain.js'
import { textOf } from '../text-of.js'
import type { CaseOptions } from './contains.js'

export interface ExactMatchOptions extends CaseOptions {
  /** White space at either end does not count. */
  trim?: boolean
}

/** The output is `expected`: as text, or as JSON in any key order if either is an object. */
export function exactMatch(options?: ExactMatchOptions): Metric {
  const own = { ignoreCase: z.optional(z.boolean()), trim: z.optional(z.boolean()) }
  return plainMetric('exactMatch', own, options, ({ ignoreCase, trim }) => ({
    needs: ['expected'],
    measure({ output, expected }) {
      checkAnswer(output, 'The output')
      const structured = typeof output === 'object' || typeof expected === 'object'
      const [got = '', wanted = ''] = [output, expected].map((value) => {
        const text = structured ? canonical(textOf(value)) : textOf(value)
        const trimmed = trim ? text.trim() : text
        return ignoreCase ? trimmed.toLowerCase() : trimmed
      })
      if (got === wanted) return { score: 1, reason: 'The output is as expected.' }
      let at = 0
      while (got[at] === wanted[at]) at++
      const from = at < 60 ? 0 : at - 20
      const where = from > 0 ? `From character ${from + 1}, expected` : 'Expected'
      return {
        score: 0,
        reason: `${where} ${quoted(wanted.slice(from))}, but got ${quoted(got.slice(from))}.`,
      }
    },
  }))
}

function canonical(text: string): string {
  try {
    return stringify(JSON.parse(text))
  } catch {
    return text
  }
}
