import * as z from 'zod/mini'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { parseOptions } from '../run/options.js'
import { checkAnswer } from './answer.js'
import { outcomeOf } from './evaluate.js'
import { flattenMetrics, type Metric, type MetricOptions, type Metrics } from './metric.js'
import { plainMetric } from './plain.js'

/** Metrics under one name, as `name.metric`. With `weight`, they share that much of the mean. */
export function bundle(name: string, metrics: Metrics, options?: { weight?: number }): Metric[] {
  const schema = z.strictObject({ weight: z.optional(z.number().check(z.gte(0))) })
  const list = typeof name === 'string' ? flattenMetrics(metrics) : []
  if (list.length === 0) {
    throw new FrozenEvalError(
      'usage',
      "bundle takes a name and a list: bundle('safety', [toxicity(), noPii()]).",
    )
  }
  const total = list.reduce((sum, { weight }) => sum + weight, 0)
  const { weight = total } = parseOptions('bundle', schema, options)
  return list.map((one) => ({
    ...one,
    name: `${name}.${one.name}`,
    weight: total && (one.weight * weight) / total,
  }))
}

/** Scores 1 where the metric fails and 0 where it passes. An error stays an error. */
export function not(inner: Metric, options?: MetricOptions): Metric {
  if (flattenMetrics(inner)[0] !== inner) {
    throw new FrozenEvalError(
      'usage',
      'not() takes one metric. For a bundle, use metrics.map((one) => not(one)).',
    )
  }
  const negated = plainMetric('not', {}, { weight: inner.weight, ...options }, () => ({
    name: `not(${inner.name})`,
    needs: inner.needs,
    paid: inner.paid,
    async measure(subject) {
      const { status, score, reason, details } = outcomeOf(
        await inner.measure(subject),
        inner.threshold,
      )
      if (status === 'skipped') return { skipped: reason }
      const verdict = `${inner.name} ${status} with ${Number(score?.toFixed(2))}`
      return { score: status === 'failed', reason: `${verdict}: ${reason}`, details }
    },
  }))
  return inner.examples ? { ...negated, examples: inner.examples } : negated
}

type ScorerResult =
  number | { score: number | null; metadata?: Record<string, unknown>; error?: unknown }

/** A function in the style of autoevals, from `{ input, output, expected, context }` to `{ score }`. */
export type Scorer = (args: never) => ScorerResult | Promise<ScorerResult>

export interface ScorerOptions extends MetricOptions {
  /** More arguments for the scorer, such as its `model`. */
  args?: Record<string, unknown>
}

/** Makes a metric of a scorer. A `null` score is `skipped`. Its model calls are recorded like any. */
export function fromScorer(scorer: Scorer, options?: ScorerOptions): Metric {
  if (typeof scorer !== 'function') {
    throw new FrozenEvalError(
      'usage',
      'fromScorer takes a function from { output, expected } to { score }.',
    )
  }
  const own = { args: z.optional(z.record(z.string(), z.unknown())) }
  return plainMetric('fromScorer', own, options, ({ args }) => ({
    name: scorer.name || 'scorer',
    threshold: 0.5,
    paid: true,
    async measure({ input, output, expected, context, metadata }) {
      checkAnswer(output, 'The output')
      const given = await scorer({ input, output, expected, context, metadata, ...args } as never)
      const result = typeof given === 'object' && given !== null ? given : { score: given }
      if (result.error) throw new Error(messageOf(result.error))
      if (result.score === null) return { skipped: 'The scorer gave no score.' }
      const rationale = result.metadata?.rationale
      return {
        score: result.score,
        reason: typeof rationale === 'string' ? rationale : undefined,
        details: result.metadata,
      }
    },
  }))
}
