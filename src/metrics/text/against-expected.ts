import { checkLength } from '../limits.js'
import type { MetricDefinition } from '../metric.js'
import { textOf } from '../text-of.js'

export interface TextScore {
  score: number
  reason: string
  details?: unknown
}

/** A metric that sets the output's text against the expected text. The same text always scores 1. */
export function againstExpected(
  threshold: number,
  score: (text: string, expected: string) => TextScore,
): Omit<MetricDefinition, 'name'> {
  return {
    threshold,
    needs: ['expected'],
    measure({ text, expected }) {
      const reference = textOf(expected)
      checkLength(text, 'The output')
      checkLength(reference, '"expected"')
      const result = score(text, reference)
      return text === reference
        ? { ...result, score: 1, reason: 'The texts are the same.' }
        : result
    },
  }
}

export function percent(share: number): string {
  return `${Math.round(100 * share)}%`
}
