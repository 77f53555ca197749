import * as z from 'zod/mini'
import type { Metric, MetricOptions } from '../metric.js'
import { plainMetric, quoted } from '../plain.js'
import { textOf } from '../text-of.js'
import { type Answer, answerIn, type Reading } from './numbers/answer.js'
import type { DecimalMark } from './numbers/digits.js'

export interface NumericClosenessOptions extends MetricOptions {
  /** An absolute difference that still scores 1. Default 0. */
  tolerance?: number
  /** The decimal mark in the output, which settles what `1.234` and `1,234` are. */
  decimal?: DecimalMark
}

/** 1 − |output − expected| ÷ the larger magnitude. In a text, the last number is the answer. */
export function numericCloseness(options?: NumericClosenessOptions): Metric {
  const own = {
    tolerance: z.optional(z.number().check(z.gte(0))),
    decimal: z.optional(z.enum(['.', ','])),
  }
  return plainMetric('numericCloseness', own, options, ({ tolerance = 0, decimal }) => ({
    needs: ['expected'],
    measure({ output, expected, text }) {
      const right = numberIn(expected, decimal) ?? { written: '', readings: [] }
      // A dataset may be written one way and the answers another.
      const rights = right.readings.length > 0 ? right.readings : numberIn(expected)?.readings
      const [wanted] = rights ?? []
      if (!wanted) throw new Error(`"expected" holds no number: ${quoted(textOf(expected))}`)
      const given = numberIn(output, decimal)
      if (!given) return { score: 0, reason: `The output holds no number: ${quoted(text)}` }
      const [got] = given.readings
      if (!got) {
        const reason = `The output ends on ${quoted(given.written)}, which is ambiguous: it cannot be read as one number.`
        return { score: 0, reason }
      }
      const score = closeness(got, wanted, tolerance)
      const needed = Math.min(options?.threshold ?? 1, 1)
      const passes = (a: Reading, b: Reading): boolean => closeness(a, b, tolerance) >= needed
      if (score < needed) {
        checkDoubt('The output', given, (other) => passes(other, wanted))
        checkDoubt('"expected"', right, (other) => passes(got, other))
      }
      return {
        score,
        reason: `Expected ${wanted.exact ?? wanted.value}, and got ${got.exact ?? got.value}.`,
        details: { got: got.value, wanted: wanted.value },
      }
    },
  }))
}

function numberIn(value: unknown, decimal?: DecimalMark): Answer | undefined {
  const text = textOf(value)
  if (typeof value === 'string' && !/^\s*\[[-\d.,\s]*\]\s*$/.test(text))
    return answerIn(text, decimal)
  // In data, a comma parts two values.
  return answerIn(
    text.replace(/"(?:[^"\\]|\\.)*"|,/g, (part) => (part === ',' ? ' ; ' : part)),
    '.',
  )
}

function closeness(got: Reading, wanted: Reading, tolerance: number): number {
  const long = got.exact && wanted.exact && got.exact - wanted.exact
  const gap = Math.abs(long ? Number(long) : got.value - wanted.value)
  const scale = Math.max(Math.abs(got.value), Math.abs(wanted.value))
  if (gap <= tolerance + (long ? 0 : scale * 4 * Number.EPSILON)) return 1
  // Capped, so that a wrong last digit of a long number cannot round up to a pass.
  return Math.min(1 - 1e-6, Math.max(0, 1 - gap / scale))
}

/** A failure that another fair reading would turn into a pass is not known to be one. */
function checkDoubt(owner: string, answer: Answer, passes: (other: Reading) => boolean): void {
  const [usual, ...others] = answer.readings
  const other = others.find(passes)
  if (!other) return
  const advice = /\p{L}/u.test(answer.written)
    ? 'Ask for the number in full.'
    : "Name the decimal mark: numericCloseness({ decimal: ',' }) or '.'."
  throw new Error(
    `${owner} has ${quoted(answer.written)}, which is ambiguous: ${usual?.value} or ${other.value}. ${advice}`,
  )
}
