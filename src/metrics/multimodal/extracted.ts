// What a model read from a file, as data.
import { FrozenEvalError } from '../../run/error.js'
import { checkAnswer } from '../answer.js'
import { literalIn } from '../literal.js'
import type { Measurement, Subject } from '../metric.js'
import { quoted } from '../plain.js'
import { textOf } from '../text-of.js'
import { caseless, plainText } from '../typography.js'

/** The value, or the JSON that a text spells. Other text stays text, less any code fence. */
function dataIn(value: unknown): unknown {
  if (typeof value !== 'string') return JSON.parse(textOf(value))
  const inside = /```\w*[ \t]*\r?\n([\s\S]*?)```/.exec(value)?.[1] ?? value
  return literalIn(value) ?? literalIn(inside) ?? inside
}

/**
 * Reads both sides in one way. An output of the wrong form is the model's fault, and scores 0. An
 * `expected` of the wrong form is the test's, and is an error.
 */
export function extracted<T>(
  form: string,
  read: (data: unknown) => T | undefined,
  compare: (got: T, wanted: T) => Measurement,
): (subject: Subject) => Measurement {
  return ({ output, expected }) => {
    checkAnswer(output, 'The output')
    const wanted = read(dataIn(expected))
    if (wanted === undefined) {
      const found = quoted(textOf(expected))
      throw new FrozenEvalError('usage', `"expected" must be ${form}, but is ${found}.`)
    }
    const got = read(dataIn(output))
    if (got !== undefined) return compare(got, wanted)
    return { score: 0, reason: `The output is not ${form}: ${quoted(textOf(output))}` }
  }
}

/** A field or a cell, ready to be compared many times. */
export interface Value {
  text: string
  /** The text as a number, if it is a plain one. */
  number?: number
  /** It was given as a number, so its spelling is unknown: 12.5 may have been "12.50". */
  numeric: boolean
}

export function toValue(given: unknown, ignoreCase?: boolean): Value {
  const plain = plainText(textOf(given ?? ''))
    .replace(/\s+/g, ' ')
    .trim()
  const isNumber = /^-?(?:\d+|\d{1,3}(?:,\d{3})+)(?:\.\d+)?$/.test(plain) && !/\d{16}/.test(plain)
  return {
    text: ignoreCase ? caseless(plain) : plain,
    number: isNumber ? Number(plain.replaceAll(',', '')) : undefined,
    numeric: typeof given === 'number',
  }
}

export function sameValue(a: Value, b: Value): boolean {
  return (
    a.text === b.text ||
    ((a.numeric || b.numeric) && a.number !== undefined && a.number === b.number)
  )
}
