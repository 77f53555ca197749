import * as z from 'zod/mini'
import type { Metric, MetricOptions } from '../metric.js'
import { plainMetric, quoted } from '../plain.js'
import { textOf } from '../text-of.js'

export interface NumericClosenessOptions extends MetricOptions {
  /** An absolute difference that still scores 1. Default 0. */
  tolerance?: number
}

/** 1 − |output − expected| ÷ the larger magnitude. In a text, the last number is the answer. */
export function numericCloseness(options?: NumericClosenessOptions): Metric {
  const own = { tolerance: z.optional(z.number().check(z.gte(0))) }
  return plainMetric('numericCloseness', own, options, ({ tolerance = 0 }) => ({
    needs: ['expected'],
    measure({ output, expected, text }) {
      const [got, wanted] = [numberIn(output), numberIn(expected)]
      if (wanted === undefined)
        throw new Error(`"expected" holds no number: ${quoted(textOf(expected))}`)
      if (got === undefined)
        return { score: 0, reason: `The output holds no number: ${quoted(text)}` }
      const gap = Math.abs(got - wanted)
      const scale = Math.max(Math.abs(got), Math.abs(wanted))
      const close = gap <= tolerance + scale * 4 * Number.EPSILON
      // Capped, so that a wrong last digit of a long number cannot round up to a pass.
      const score = close ? 1 : Math.min(1 - 1e-6, Math.max(0, 1 - gap / scale))
      return { score, reason: `Expected ${wanted}, and got ${got}.`, details: { got, wanted } }
    },
  }))
}

const number =
  /(?:(?<![\p{L}\d])[-−]\p{Sc}?)?(?:\d{1,3}(?:,\d{3})+(?!\d)(?:\.\d+)?|\d+(?:\.\d+)?|(?<![\p{L}.])\.\d+)(?:e[-+]?\d+)?/giu

function numberIn(value: unknown): number | undefined {
  const text = textOf(value).replace(/\p{Nd}/gu, asciiDigit)
  const found = Number(
    text
      .match(number)
      ?.at(-1)
      ?.replace('−', '-')
      .replace(/[,\p{Sc}]/gu, ''),
  )
  return Number.isFinite(found) ? found : undefined
}

/** Every script's digits are in runs of ten code points, from its zero. */
function asciiDigit(digit: string): string {
  const point = digit.codePointAt(0) as number
  let before = 0
  while (/\p{Nd}/u.test(String.fromCodePoint(point - before - 1))) before++
  return String(before % 10)
}
