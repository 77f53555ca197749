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
      const [given, right] = [numberIn(output), numberIn(expected)]
      const [got, wanted] = [given?.value, right?.value]
      if (wanted === undefined)
        throw new Error(`"expected" holds no number: ${quoted(textOf(expected))}`)
      if (got === undefined)
        return { score: 0, reason: `The output holds no number: ${quoted(text)}` }
      const long = given?.exact && right?.exact && given.exact - right.exact
      const gap = Math.abs(long ? Number(long) : got - wanted)
      const scale = Math.max(Math.abs(got), Math.abs(wanted))
      const close = gap <= tolerance + (long ? 0 : scale * 4 * Number.EPSILON)
      // Capped, so that a wrong last digit of a long number cannot round up to a pass.
      const score = close ? 1 : Math.min(1 - 1e-6, Math.max(0, 1 - gap / scale))
      return {
        score,
        reason: `Expected ${right?.exact ?? wanted}, and got ${given?.exact ?? got}.`,
        details: { got, wanted },
      }
    },
  }))
}

// A dash after a letter or digit is a hyphen or a range, but in scripts that are written unspaced.
const minus = String.raw`(?:(?<![\p{L}\d])|(?<=[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}\p{sc=Thai}]))-\p{Sc}?`
const fraction = String.raw`(?<![\d/.])\d+/[1-9]\d*(?![\d/]|\.\d)`
const decimal = String.raw`\d{1,3}(?:,\d{3})+(?!\d)(?:\.\d+)?|\d+(?:\.\d+)?|(?<![\p{L}.])\.\d+`
const number = new RegExp(`(?:${minus})?(?:${fraction}|(?:${decimal})(?:e[-+]?\\d+)?)`, 'giu')
const signs: Record<string, string> = { '٫': '.', '．': '.', '٬': ',', '／': '/' }

/** The last number, and its digits if it is an integer that a float would round. */
function numberIn(value: unknown): { value: number; exact?: bigint } | undefined {
  const text = textOf(value)
    .replace(/\p{Nd}/gu, asciiDigit)
    .replace(/[−–－]/g, '-')
    .replace(/[٫．٬／]/g, (sign) => signs[sign] as string)
  const last = text
    .match(number)
    ?.at(-1)
    ?.replace(/[,\p{Sc}]/gu, '')
  if (last === undefined) return undefined
  const [above, below = 1] = last.split('/').map(Number) as [number, number?]
  if (!Number.isFinite(above)) return undefined
  return { value: above / below, exact: /^-?\d{15,}$/.test(last) ? BigInt(last) : undefined }
}

/** Every script's digits are in runs of ten code points, from its zero. */
function asciiDigit(digit: string): string {
  const point = digit.codePointAt(0) as number
  let before = 0
  while (/\p{Nd}/u.test(String.fromCodePoint(point - before - 1))) before++
  return String(before % 10)
}
