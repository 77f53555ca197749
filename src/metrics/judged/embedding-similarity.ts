import * as z from 'zod/mini'
import { checkRecorded } from '../../judge/ask.js'
import { judgeName } from '../../judge/spec.js'
import { fields, type VerdictSchema } from '../../judge/verdict-schema.js'
import { judgeCall } from '../../replay/calls/judge.js'
import type { Judge, JudgeModel } from '../../replay/options/judge.js'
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
import { answerOf } from './material.js'

type Vectors = readonly ArrayLike<number>[]

export interface EmbeddingSimilarityOptions extends MetricOptions {
  /**
   * `openai:MODEL` or `ollama:MODEL`, written as a judge is, or a function that gives a vector for
   * each text. Default `openai:text-embedding-3-small`.
   */
  embedder?:
    | string
    | Pick<JudgeModel, 'model' | 'baseURL' | 'apiKey'>
    | ((texts: string[], signal: AbortSignal) => Vectors | Promise<Vectors>)
}

type Embedder = EmbeddingSimilarityOptions['embedder']

const name = 'embeddingSimilarity'

const cosineSchema: VerdictSchema<number> = {
  json: { type: 'number' },
  read(value, path) {
    if (typeof value === 'number' && Math.abs(value) <= 1) return value
    throw new Error(`${path} must be a number from -1 to 1`)
  },
}

/** The cosine between the embeddings of the output and `expected`; 0 where that is negative. */
export function embeddingSimilarity(options?: EmbeddingSimilarityOptions): Metric {
  const embeds = (value: unknown): boolean => !judgeName(value as Judge).startsWith('anthropic:')
  const own = z.optional(z.custom<Embedder>(embeds, 'Anthropic has no embeddings; use another'))
  const { embedder, ...rest } = parseOptions(name, metricOptions({ embedder: own }), options)
  const measure = (subject: Subject): Promise<Measurement> => similarity(subject, embedder)
  return metric({ name, threshold: 0.8, needs: ['expected'], paid: true, measure }, rest)
}

async function similarity(subject: Subject, embedder: Embedder): Promise<Measurement> {
  const output = textOf(answerOf(subject.output, 'The output'))
  const expected = textOf(subject.expected)
  // Providers refuse to embed an empty text.
  if (!output.trim() || !expected.trim()) {
    const score = output.trim() === expected.trim()
    return { score, reason: score ? 'Both texts are empty.' : 'One of the two texts is empty.' }
  }
  const pinned = embedder === undefined ? undefined : judgeName(embedder as Judge)
  const call = { metric: name, request: { subject: { expected, output } }, pinned }
  const { verdict } = await judgeCall(call, async () => {
    const { askCosine } = await import('../../judge/embed.js')
    const model = embedder ?? 'openai:text-embedding-3-small'
    return askCosine(model, [output, expected], subject.signal)
  })
  const { cosine } = checkRecorded(name, fields({ cosine: cosineSchema }), verdict)
  const reason = `The cosine between the output and the expected text is ${cosine.toFixed(3)}.`
  return { score: Math.max(cosine, 0), reason, details: { cosine } }
}
