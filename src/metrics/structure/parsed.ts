import * as z from 'zod/mini'
import { isTooDeep, tooDeep } from '../../dataset/nesting.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { checkAnswer } from '../answer.js'
import type { Measurement, MetricOptions, Subject } from '../metric.js'
import { textOf } from '../text-of.js'

export interface JsonOptions extends MetricOptions {
  /** Also accept JSON inside a Markdown code fence. */
  fenced?: boolean
}

/** @internal */
export const jsonOptions = { fenced: z.optional(z.boolean()) }

const fence = /```(?:json)?[ \t]*\r?\n([\s\S]*?)```/i

/** A string is parsed; anything else is taken as its JSON would be. Throws if it is not JSON. */
export function jsonOf(value: unknown, fenced = false): unknown {
  const text = textOf(value)
  const json = JSON.parse((fenced && !/^\s*[[{"]/.test(text) && fence.exec(text)?.[1]) || text)
  if (isTooDeep(json)) throw new FrozenEvalError('usage', `The JSON ${tooDeep}`)
  return json
}

/** Measures the output as JSON. Output that is not JSON scores 0. */
export function onJson(
  fenced: boolean | undefined,
  measure: (value: unknown, subject: Subject) => Measurement | Promise<Measurement>,
): (subject: Subject) => Measurement | Promise<Measurement> {
  return (subject) => {
    checkAnswer(subject.output, 'The output')
    let value: unknown
    try {
      value = jsonOf(subject.output, fenced)
    } catch (error) {
      if (error instanceof FrozenEvalError) throw error
      const hint =
        !fenced && subject.text.includes('```')
          ? ' It has a code fence, which fenced: true accepts.'
          : ''
      return { score: 0, reason: `The output is not JSON: ${messageOf(error)}.${hint}` }
    }
    return measure(value, subject)
  }
}
