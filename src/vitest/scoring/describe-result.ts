import { scrub } from '../../cassette/secrets/finder.js'
import type { MetricResult, Result } from '../../metrics/result.js'
import { textOf } from '../../metrics/text-of.js'
import { clip } from '../../run/printable.js'

const marks = { passed: '✓', failed: '✗', errored: '!', skipped: '-' }

/** Every metric with its score, threshold and reason, then what was scored. */
export function describeResult({ metrics, passed }: Result, output: unknown): string {
  const named = (status: MetricResult['status']): string[] => {
    const names = metrics.filter((metric) => metric.status === status).map(({ name }) => name)
    return names.length > 0 ? [`${names.join(', ')} ${status}`] : []
  }
  const verdict = [...named('failed'), ...named('errored')].join('; ')
  const head = passed ? 'Every metric passed' : verdict || 'Nothing was scored'
  const shown = clip(scrub(textOf(output)), 1000)
  return `${head}.\n\n${metrics.map(row).join('\n')}\n\nOutput:\n${indented(shown, 2)}\n`
}

function row({ name, status, score, threshold, reason }: MetricResult): string {
  const figure = score === undefined ? status : shownScore(score, threshold)
  return `  ${marks[status]} ${name}: ${figure} (threshold ${threshold})\n${indented(reason, 6)}`
}

// Two places, unless that would show a failing score as equal to its threshold.
function shownScore(score: number, threshold: number): string {
  const short = score.toFixed(2)
  return score < threshold && Number(short) >= threshold ? String(score) : short
}

function indented(text: string, width: number): string {
  return text.replace(/^/gm, ' '.repeat(width))
}
