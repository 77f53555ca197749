import * as z from 'zod/mini'
import type { Metric } from '../metric.js'
import { plainMetric, quoted } from '../plain.js'
import type { CaseOptions } from '../text/contains.js'
import { extracted, sameValue, toValue } from './extracted.js'

/** Each value that holds no other, by its path, such as `items[0].price`. */
function leavesOf(value: unknown, path = ''): [string, unknown][] {
  if (typeof value !== 'object' || value === null) return [[path, value]]
  return Object.entries(value).flatMap(([key, part]) =>
    leavesOf(part, Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key),
  )
}

function fieldsIn(data: unknown): Map<string, unknown> | undefined {
  const leaves = typeof data === 'object' && data !== null ? leavesOf(data) : []
  return leaves.length > 0 ? new Map(leaves) : undefined
}

/** The share of the fields in `expected` that the output has read exactly. */
export function ocrAccuracy(options?: CaseOptions): Metric {
  const own = { ignoreCase: z.optional(z.boolean()) }
  return plainMetric('ocrAccuracy', own, options, ({ ignoreCase }) => ({
    needs: ['expected'],
    measure: extracted('an object of fields', fieldsIn, (got, wanted) => {
      const wrong = [...wanted].flatMap(([field, value]) => {
        const [expected, read] = [toValue(value, ignoreCase), toValue(got.get(field), ignoreCase)]
        return sameValue(expected, read) ? [] : [{ field, expected: expected.text, got: read.text }]
      })
      const right = wanted.size - wrong.length
      const lines = wrong
        .slice(0, 10)
        .map(
          (one) =>
            `- ${one.field}: expected ${quoted(one.expected)}, got ${one.got ? quoted(one.got) : 'nothing'}`,
        )
      const reason = [`${right} of ${wanted.size} fields are right.`, ...lines].join('\n')
      return { score: right / wanted.size, reason, details: { wrong } }
    }),
  }))
}
