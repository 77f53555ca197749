import stringify from 'fast-json-stable-stringify'
import * as z from 'zod/mini'
import { checkAnswer } from '../answer.js'
import { literalIn } from '../literal.js'
import type { Measurement, Metric } from '../metric.js'
import { plainMetric, quoted } from '../plain.js'
import { jsonOf } from '../structure/parsed.js'
import { textOf } from '../text-of.js'
import { caseless, plainText } from '../typography.js'
import type { CaseOptions } from './contains.js'

export interface ExactMatchOptions extends CaseOptions {
  /** White space at either end does not count. */
  trim?: boolean
  /** Curly quotes, special spaces and hyphens count as their keyboard forms. */
  ignoreTypography?: boolean
}

const same = (): Measurement => ({ score: 1, reason: 'The output is as expected.' })

/** The output is `expected`: as text, or as JSON in any key order if either is an object. */
export function exactMatch(options?: ExactMatchOptions): Metric {
  const flag = z.optional(z.boolean())
  const own = { ignoreCase: flag, trim: flag, ignoreTypography: flag }
  return plainMetric('exactMatch', own, options, ({ ignoreCase, trim, ignoreTypography }) => ({
    needs: ['expected'],
    measure({ output, expected }) {
      checkAnswer(output, 'The output')
      if (typeof output === 'string' && output === expected) return same()
      const structured = typeof output === 'object' || typeof expected === 'object'
      // A cell may hold the expected data as Python prints it. The output gets no such allowance.
      const right =
        structured && typeof expected === 'string' ? (literalIn(expected) ?? expected) : expected
      const [got = '', wanted = ''] = [output, right].map((value) => {
        const composed = (structured ? canonical(textOf(value)) : textOf(value)).normalize('NFC')
        const text = ignoreTypography ? plainText(composed) : composed
        const trimmed = trim ? text.trim() : text
        return ignoreCase ? caseless(trimmed) : trimmed
      })
      if (got === wanted) return same()
      let at = 0
      while (got[at] === wanted[at]) at++
      const from = at < 60 ? 0 : at - 20
      const where = from > 0 ? `From character ${from + 1}, expected` : 'Expected'
      const hint =
        plainText(got) === plainText(wanted)
          ? ' They differ only in quotes, spaces, hyphens or hidden marks, which ignoreTypography: true allows.'
          : ''
      return {
        score: 0,
        reason: `${where} ${quoted(wanted.slice(from))}, but got ${quoted(got.slice(from))}.${hint}`,
      }
    },
  }))
}

function canonical(text: string): string {
  try {
    return stringify(jsonOf(text.normalize('NFC')))
  } catch (error) {
    if (error instanceof SyntaxError) return text
    throw error
  }
}
