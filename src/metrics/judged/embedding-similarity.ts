import * as z from 'zod/mini'
import type { ModelChoice } from '../../replay/options/judge.js'
import { parseOptions } from '../../run/options.js'
import {
  type Measurement,
  type Metric,
  type MetricOptions,
  metric,
  metricOptions,
  type Subject,
} from '../metric.js'
import { textOf } from '../text-of.js'
import { cosineBetween, embedderOption, type Vectors } from './cosine.js'
import { answerOf, checkExpected } from './material.js'

export interface EmbeddingSimilarityOptions extends MetricOptions {
  /**
   * An embedding model, given as a judge is, or a function that gives a vector for each text.
   * Default `openai:text-embedding-3-small`.
   */
  embedder?: ModelChoice | ((texts: string[], signal: AbortSignal) => Vectors | Promise<Vectors>)
}

type Embedder = EmbeddingSimilarityOptions['embedder']

const name = 'embeddingSimilarity'

/** The cosine between the embeddings of the output and `expected`; 0 where that is negative. */
export function embeddingSimilarity(options?: EmbeddingSimilarityOptions): Metric {
  const { embedder, ...rest } = parseOptions(
    name,
    metricOptions({ embedder: z.optional(embedderOption<Embedder>()) }),
    options,
  )
  const measure = (subject: Subject): Promise<Measurement> => similarity(subject, embedder)
  return metric({ name, threshold: 0.8, needs: ['expected'], paid: true, measure }, rest)
}

async function similarity(subject: Subject, embedder: Embedder): Promise<Measurement> {
  const output = textOf(answerOf(subject.output, 'The output'))
  checkExpected(subject)
  const expected = textOf(subject.expected)
  // Providers refuse to embed an empty text.
  if (!output.trim()) return { score: 0, reason: 'The output is empty.' }
  const call = { metric: name, subject: { expected, output }, signal: subject.signal }
  const cosine = await cosineBetween([output, expected], embedder, call)
  const reason = `The cosine between the output and the expected text is ${cosine.toFixed(3)}.`
  return { score: Math.max(cosine, 0), reason, details: { cosine } }
}
