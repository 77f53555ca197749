import * as z from 'zod/mini'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import type { Metric } from '../metric.js'
import { plainMetric } from '../plain.js'
import { valueScore } from '../tools/compare-args.js'
import { show } from '../tools/show.js'
import { type JsonOptions, jsonOptions, onJson } from './parsed.js'

/** Every check that is given must hold. With none, the field must be there and not `null`. */
export interface FieldOptions extends JsonOptions {
  equals?: unknown
  oneOf?: readonly unknown[]
  min?: number
  max?: number
}

/** Checks what a JMESPath expression finds in the output. */
export function field(path: string, options?: FieldOptions): Metric {
  if (typeof path !== 'string' || path === '') {
    throw new FrozenEvalError(
      'usage',
      "field takes a JMESPath expression: field('items[0].price', { max: 10 }).",
    )
  }
  const own = {
    ...jsonOptions,
    equals: z.optional(z.unknown()),
    oneOf: z.optional(z.array(z.unknown()).check(z.minLength(1))),
    min: z.optional(z.number()),
    max: z.optional(z.number()),
  }
  return plainMetric('field', own, options, ({ fenced, equals, oneOf, min, max }) => {
    if (equals === undefined && options && 'equals' in options) {
      throw new FrozenEvalError(
        'usage',
        `field(${path}): "equals" is undefined, which JSON cannot be.`,
      )
    }
    const problemWith = (found: unknown): string | undefined => {
      const is = (wanted: unknown): boolean => valueScore(wanted, found, false) === 1
      if (equals !== undefined && !is(equals)) return show(equals)
      if (oneOf && !oneOf.some(is)) return `one of ${show(oneOf)}`
      if (min !== undefined && !(typeof found === 'number' && found >= min))
        return `a number, ${min} or more`
      if (max !== undefined && !(typeof found === 'number' && found <= max))
        return `a number, ${max} or less`
      // A projection over items that all lack the field gives an empty list.
      const none =
        found === null || (/\[[*?\]]/.test(path) && Array.isArray(found) && !found.length)
      return none && equals === undefined && !oneOf ? 'a value' : undefined
    }
    return {
      name: `field(${path})`,
      async measure(subject) {
        const { compile, TreeInterpreter } = await import('@jmespath-community/jmespath')
        let expression: ReturnType<typeof compile>
        try {
          expression = compile(path)
        } catch (error) {
          throw new Error(`${show(path)} is not a JMESPath expression: ${messageOf(error)}`)
        }
        return onJson(fenced, (value) => {
          const result: unknown = TreeInterpreter.search(expression, value as never)
          const found = typeof result === 'function' ? null : (result ?? null)
          const wanted = problemWith(found)
          const state = `${path} is ${found === null ? 'missing or null' : show(found)}`
          return {
            score: !wanted,
            reason: wanted ? `${state}; expected ${wanted}.` : `${state}.`,
            details: { found },
          }
        })(subject)
      },
    }
  })
}
