import type { MetricRecord } from '../results/results.js'

/** Why a row failed, in brief: what its failed metrics said, or else its error. */
export function reasonOf(metrics: readonly MetricRecord[], error = 'It failed.'): string {
  const failed = metrics.filter(({ status }) => status === 'failed' || status === 'errored')
  // Of a metric that failed in several trials, one reason is enough.
  const reasons = new Map(failed.map(({ name, reason }) => [name, `${name}: ${reason}`]))
  return [...reasons.values()].join(' ') || error
}
