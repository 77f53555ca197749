import * as z from 'zod/mini'
import { checkAnswer } from '../answer.js'
import { literalIn } from '../literal.js'
import type { Metric } from '../metric.js'
import { few, plainMetric } from '../plain.js'
import { argsProblems, valueScore } from '../tools/compare-args.js'
import { type JsonOptions, jsonOf, jsonOptions, onJson } from './parsed.js'
import { reordered } from './reorder.js'

export interface JsonSimilarityOptions extends JsonOptions {
  /** Keys that `expected` lacks do not count. */
  allowExtraKeys?: boolean
  /** The items of a list may come in any order, at every depth. */
  ignoreOrder?: boolean
}

/** The share of `expected` that the output matches, as a mean over fields at every depth. */
export function jsonSimilarity(options?: JsonSimilarityOptions): Metric {
  const flag = z.optional(z.boolean())
  const own = { ...jsonOptions, allowExtraKeys: flag, ignoreOrder: flag }
  return plainMetric(
    'jsonSimilarity',
    own,
    options,
    ({ fenced, allowExtraKeys = false, ignoreOrder }) => ({
      threshold: 0.8,
      needs: ['expected'],
      measure: onJson(fenced, (given, { expected }) => {
        const wanted = typeof expected === 'string' ? expectedJson(expected) : expected
        const value = ignoreOrder ? reordered(wanted, given, allowExtraKeys) : given
        const problems = argsProblems(wanted, value, allowExtraKeys, 'the output')
        const reason = problems.length > 0 ? `${few(problems)}.` : 'Every field is as expected.'
        return { score: valueScore(wanted, value, allowExtraKeys), reason, details: { problems } }
      }),
    }),
  )
}

function expectedJson(text: string): unknown {
  const literal = literalIn(text)
  checkAnswer(literal ?? text, '"expected"')
  try {
    return literal ?? jsonOf(text)
  } catch {
    throw new Error('"expected" is text that is not JSON. Give an object, or its JSON.')
  }
}
