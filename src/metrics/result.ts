/** `skipped`: the metric does not apply. `errored`: it applies, but could not be measured. */
export type Status = 'passed' | 'failed' | 'errored' | 'skipped'

export interface MetricResult {
  name: string
  status: Status
  /** 0..1, higher is better. Absent when errored or skipped. */
  score?: number
  threshold: number
  weight: number
  reason: string
  details?: unknown
}

export interface Result {
  /** Something was scored, and nothing failed or errored. */
  passed: boolean
  /** The weighted mean of what was scored. */
  score?: number
  metrics: MetricResult[]
}

export function resultOf(metrics: MetricResult[]): Result {
  let total = 0
  let weights = 0
  for (const { score, weight } of metrics) {
    if (score === undefined) continue
    total += score * weight
    weights += weight
  }
  const has = (status: Status): boolean => metrics.some((metric) => metric.status === status)
  return {
    passed: has('passed') && !has('failed') && !has('errored'),
    score: weights > 0 ? total / weights : undefined,
    metrics,
  }
}
