import { passAtK, passHatK, wilson } from '../../stats/index.js'
import type { Rate, SuiteRate } from './suite-record.js'

export const percent = (share: number): string => `${Number((100 * share).toFixed(1))}%`

/** Rates are ratios of counts: 9 of 10 must reach 0.9. */
export function meetsRate({ passed, count, required }: Rate): boolean {
  return count > 0 && passed / count + 1e-9 >= required
}

export function describeRate(rate: Omit<SuiteRate, 'title'>): string {
  const { passed, count, required, notRun, broken } = rate
  if (broken) return `not checked, because ${broken} of ${count} had a miss, an error or a time-out`
  const { low, high } = wilson(passed, count)
  const interval = `95% interval ${percent(low)} to ${percent(high)}`
  const part = notRun
    ? `; not checked on the whole suite, since ${notRun} more were filtered out or skipped`
    : ''
  return `${passed} of ${count} passed (${percent(passed / count)}, ${interval}; ${percent(required)} required)${part}`
}

export function describeTrials(rate: Rate): string {
  const { passed, count } = rate
  const estimates = [...new Set([Math.min(3, count), count])].map((k) => {
    const [any, all] = [passAtK(count, passed, k), passHatK(count, passed, k)]
    return `pass@${k} ${any.toFixed(2)}, pass^${k} ${all.toFixed(2)}`
  })
  return [describeRate(rate), ...estimates].join(', ')
}
