import * as z from 'zod/mini'
import type { Metric } from '../metric.js'
import { plainMetric, quoted } from '../plain.js'
import type { CaseOptions } from '../text/contains.js'
import { extracted, sameValue, toValue, type Value } from './extracted.js'

/** Each value at any depth, by its path, such as `items[0].price`. */
function partsOf(value: unknown, path = ''): [string, unknown][] {
  if (typeof value !== 'object' || value === null) return []
  return Object.entries(value).flatMap(([key, part]) => {
    const place = Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key
    return [[place, part], ...partsOf(part, place)]
  })
}

const isLeaf = (value: unknown): boolean =>
  typeof value !== 'object' || value === null || (Array.isArray(value) && value.length === 0)

function fieldsIn(data: unknown): Map<string, unknown> | undefined {
  const parts = partsOf(data)
  return parts.some(([, part]) => isLeaf(part)) ? new Map(parts) : undefined
}

/** A list or an object that holds no value counts as none. */
const isEmpty = (value: unknown): boolean =>
  typeof value === 'object' ? Object.values(value ?? {}).every(isEmpty) : value === ''

/** The items past the end of an expected list, such as a line that the invoice does not have. */
function inventedItems(got: Map<string, unknown>, wanted: Map<string, unknown>): string[] {
  return [...got.keys()].filter((field) => {
    const firstItem = field.replace(/\[\d+\]$/, '[0]')
    return !wanted.has(field) && wanted.has(firstItem) && !isEmpty(got.get(field))
  })
}

/** The share of the fields in `expected` that the output has read exactly. */
export function ocrAccuracy(options?: CaseOptions): Metric {
  const own = { ignoreCase: z.optional(z.boolean()) }
  return plainMetric('ocrAccuracy', own, options, ({ ignoreCase }) => ({
    needs: ['expected'],
    measure: extracted('an object of fields', fieldsIn, (got, all) => {
      const wanted = new Map([...all].filter(([, value]) => isLeaf(value)))
      for (const field of inventedItems(got, all)) wanted.set(field, null)
      const asValue = (value: unknown): Value => toValue(isEmpty(value) ? '' : value, ignoreCase)
      const wrong = [...wanted].flatMap(([field, value]) => {
        const [expected, read] = [asValue(value), asValue(got.get(field))]
        return sameValue(expected, read) ? [] : [{ field, expected: expected.text, got: read.text }]
      })
      const right = wanted.size - wrong.length
      const lines = wrong
        .slice(0, 10)
        .map(
          (one) =>
            `- ${one.field}: expected ${one.expected ? quoted(one.expected) : 'nothing'}, got ${one.got ? quoted(one.got) : 'nothing'}`,
        )
      const reason = [`${right} of ${wanted.size} fields are right.`, ...lines].join('\n')
      return { score: right / wanted.size, reason, details: { wrong } }
    }),
  }))
}
