import { sampleFields } from '../../metrics/judged/material.js'
import { flattenMetrics, isMetric, type Metric, type Metrics } from '../../metrics/metric.js'
import type { Sample } from '../../metrics/sample.js'
import { FrozenEvalError } from '../../run/error.js'

/** The fields of a row that metrics read. */
export function sampleOf(row: Sample): Sample {
  const sample: Record<string, unknown> = {}
  for (const field of sampleFields) sample[field] = row[field]
  return sample
}

const holdsMetric = (value: unknown): boolean =>
  typeof value === 'object' && [value].flat(9).some(isMetric)

/** The metrics that a row brings beside the shared ones. `kind` is what messages call the row. */
export function ownMetrics(row: { metrics?: Metrics }, kind: string): Metric[] {
  // A row may have any field, so a misspelt one would drop its checks in silence.
  const { metrics = [] } = row
  const stray = Object.keys(row).find(
    (key) => key !== 'metrics' && holdsMetric(Reflect.get(row, key)),
  )
  if (stray === undefined) return flattenMetrics(metrics)
  throw new FrozenEvalError('usage', `A ${kind}'s metrics go under "metrics", not "${stray}".`)
}
