import type * as z from 'zod/mini'
import { parseOptions } from '../run/options.js'
import { excerpt } from './excerpt.js'
import {
  type Metric,
  type MetricDefinition,
  type MetricOptions,
  metric,
  metricOptions,
} from './metric.js'

/** A metric that calls no model: its options are checked, then `define` builds it from them. */
export function plainMetric<Shape extends z.core.$ZodLooseShape>(
  name: string,
  own: Shape,
  options: unknown,
  define: (
    options: z.output<z.ZodMiniObject<Shape>>,
  ) => Omit<MetricDefinition, 'name'> & { name?: string },
): Metric {
  const parsed = parseOptions(name, metricOptions(own), options)
  return metric({ name, ...define(parsed as never) }, parsed as MetricOptions)
}

/** A text as a reason quotes it. */
export function quoted(text: string, length = 80): string {
  return JSON.stringify(excerpt(text, length))
}

/** The first few of many. */
export function few(items: readonly string[], limit = 5): string {
  const rest = items.length - limit
  return items.slice(0, limit).join(', ') + (rest > 0 ? ` and ${rest} more` : '')
}
