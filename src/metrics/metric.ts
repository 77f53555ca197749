import * as z from 'zod/mini'
import { whyToolCallsUnknown } from '../providers/unread.js'
import { FrozenEvalError } from '../run/error.js'
import { parseOptions } from '../run/options.js'
import type { Run } from '../run/run.js'
import type { Example, Sample } from './sample.js'

/** What a metric is given: the sample's fields, the output and the run. */
export interface Subject extends Sample {
  output: unknown
  /** The output as text: a string as it is, data as JSON. Throws for `undefined` or a stream. */
  text: string
  /** Absent when `evaluate` is called outside a cassette and given no run. */
  run?: Run
  /** Aborts when the test times out. */
  signal?: AbortSignal
}

/** A score in 0..1, or why the metric does not apply. A metric that cannot tell throws. */
export type Measurement =
  | number
  | boolean
  | { score: number | boolean; reason?: string; details?: unknown }
  | { skipped: string }

/** A sample field, or the run. */
export type Need = keyof Sample | 'run'

export interface MetricOptions {
  /** Shown in results. Two metrics of one name are numbered. */
  name?: string
  /** The lowest score that passes. */
  threshold?: number
  /** Its share in the result's mean. Default 1. */
  weight?: number
}

export interface MetricDefinition {
  name: string
  /** Default 1. */
  threshold?: number
  needs?: readonly Need[]
  /** It calls a model, so it is not run while any metric lacks a sample field. */
  paid?: boolean
  measure(subject: Subject): Measurement | Promise<Measurement>
}

export interface Metric extends Required<MetricDefinition> {
  weight: number
  /** What its judge is shown to learn from. */
  examples?: readonly Example[]
  /** @internal What it reads of a chain's state in a trace. A user's own metric gets all of it. */
  reads?: 'answer' | 'written'
}

/** Metrics, and bundles of them. */
export type Metrics = Metric | readonly Metrics[]

/** @internal A schema for a metric's options: the three that all metrics take, and its own. */
export function metricOptions<Shape extends z.core.$ZodLooseShape>(own: Shape) {
  return z.strictObject({
    name: z.optional(z.string().check(z.minLength(1))),
    threshold: z.optional(z.number().check(z.gte(0), z.lte(1))),
    weight: z.optional(z.number().check(z.gte(0))),
    ...own,
  })
}

/** Joins a definition with options that `parseOptions` has checked. */
export function metric(definition: MetricDefinition, options: MetricOptions): Metric {
  return {
    name: options.name ?? definition.name,
    threshold: options.threshold ?? definition.threshold ?? 1,
    weight: options.weight ?? 1,
    needs: definition.needs ?? [],
    paid: definition.paid ?? false,
    measure: definition.measure,
    reads: 'answer',
  }
}

/** Makes a metric factory that takes `threshold`, `weight` and `name`, as the built-in ones do. */
export function defineMetric(definition: MetricDefinition): (options?: MetricOptions) => Metric {
  if (typeof definition?.name !== 'string' || typeof definition.measure !== 'function') {
    throw new FrozenEvalError(
      'usage',
      "defineMetric needs a name and a measure function: defineMetric({ name: 'short', " +
        'measure: ({ text }) => text.length < 200 }).',
    )
  }
  return (options) => {
    const { name, threshold } = definition
    const all = { name, threshold, ...options }
    const measure: Metric['measure'] = (subject) => definition.measure(guarded(subject))
    const made = metric({ ...definition, measure }, parseOptions(name, metricOptions({}), all))
    return { ...made, reads: undefined }
  }
}

/** A metric may read `toolCalls` without saying that it needs them, and must not take unknown for none. */
function guarded(subject: Subject): Subject {
  return new Proxy(subject, {
    get(_, field) {
      const value = Reflect.get(subject, field)
      const run = field === 'toolCalls' ? subject.run : undefined
      const why = run && value === run.toolCalls && whyToolCallsUnknown(run.spans)
      if (why) throw new Error(why)
      return value
    },
  })
}

export function flattenMetrics(metrics: Metrics, list: Metric[] = []): Metric[] {
  if (Array.isArray(metrics)) metrics.forEach((one) => void flattenMetrics(one, list))
  else if (isMetric(metrics)) list.push(metrics)
  else {
    throw new FrozenEvalError(
      'usage',
      typeof metrics === 'function'
        ? 'A metric factory was given where a metric belongs. Call it: correctness(), not correctness.'
        : `Expected a metric, such as contains('Paris'), but got ${typeof metrics}.`,
    )
  }
  return list
}

export function isMetric(value: unknown): value is Metric {
  return typeof (value as Metric | undefined)?.measure === 'function'
}
