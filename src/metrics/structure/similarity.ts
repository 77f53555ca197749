import * as z from 'zod/mini'
import type { Metric } from '../metric.js'
import { few, plainMetric } from '../plain.js'
import { argsProblems, valueScore } from '../tools/compare-args.js'
import { type JsonOptions, jsonOf, jsonOptions, onJson } from './parsed.js'

export interface JsonSimilarityOptions extends JsonOptions {
  /** Keys that `expected` lacks do not count. */
  allowExtraKeys?: boolean
}

/** The share of `expected` that the output matches, as a mean over fields at every depth. */
export function jsonSimilarity(options?: JsonSimilarityOptions): Metric {
  const own = { ...jsonOptions, allowExtraKeys: z.optional(z.boolean()) }
  return plainMetric('jsonSimilarity', own, options, ({ fenced, allowExtraKeys = false }) => ({
    threshold: 0.8,
    needs: ['expected'],
    measure: onJson(fenced, (value, { expected }) => {
      const wanted = typeof expected === 'string' ? expectedJson(expected) : expected
      const problems = argsProblems(wanted, value, allowExtraKeys, 'the output')
      const reason = problems.length > 0 ? `${few(problems)}.` : 'Every field is as expected.'
      return { score: valueScore(wanted, value, allowExtraKeys), reason, details: { problems } }
    }),
  }))
}

function expectedJson(text: string): unknown {
  try {
    return jsonOf(text)
  } catch {
    throw new Error('"expected" is text that is not JSON. Give an object, or its JSON.')
  }
}
