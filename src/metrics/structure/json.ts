import { FrozenEvalError } from '../../run/error.js'
import type { Metric } from '../metric.js'
import { few, plainMetric } from '../plain.js'
import { type JsonOptions, jsonOptions, onJson } from './parsed.js'
import { type Schema, schemaProblems } from './validate.js'

/** The output is JSON, and fits the schema if one is given. */
export function json(schema?: Schema, options?: JsonOptions): Metric {
  if (schema === null || Array.isArray(schema) || ['string', 'number'].includes(typeof schema)) {
    throw new FrozenEvalError(
      'usage',
      'json: the first argument is a JSON Schema or a Standard Schema, such as z.object({}).',
    )
  }
  if (Object.hasOwn(Object(schema), 'fenced')) {
    throw new FrozenEvalError(
      'usage',
      'json: the options come after the schema. With none: json(undefined, { fenced: true }).',
    )
  }
  return plainMetric('json', jsonOptions, options, ({ fenced }) => ({
    measure: onJson(fenced, async (value, { output }) => {
      if (schema === undefined) return { score: 1, reason: 'The output is JSON.' }
      // A Standard Schema may ask for a Date or a bigint, so it sees an object as it was given.
      const asGiven = typeof output !== 'string' && '~standard' in Object(schema)
      const problems = await schemaProblems(schema, asGiven ? output : value, true)
      if (problems.length === 0) return { score: 1, reason: 'The output fits the schema.' }
      return {
        score: 0,
        reason: `The output does not fit the schema: ${few(problems)}.`,
        details: { problems },
      }
    }),
  }))
}

/** The share of these keys that the output has. `a.b` and `a.0` reach inside. */
export function requiredKeys(keys: readonly string[], options?: JsonOptions): Metric {
  if (!Array.isArray(keys) || keys.length === 0 || keys.some((key) => typeof key !== 'string')) {
    throw new FrozenEvalError(
      'usage',
      "requiredKeys takes a list of keys: requiredKeys(['id', 'user.name']).",
    )
  }
  return plainMetric('requiredKeys', jsonOptions, options, ({ fenced }) => ({
    measure: onJson(fenced, (value) => {
      const missing = keys.filter((key) => !has(value, [key]) && !has(value, key.split('.')))
      const reason = missing.length > 0 ? `Missing: ${few(missing, 20)}.` : 'Every key is there.'
      return { score: 1 - missing.length / keys.length, reason, details: { missing } }
    }),
  }))
}

function has(value: unknown, [key, ...rest]: string[]): boolean {
  if (key === undefined) return true
  if (typeof value !== 'object' || value === null) return false
  return [...new Set([key, key.normalize('NFC'), key.normalize('NFD')])].some(
    (name) =>
      Object.prototype.propertyIsEnumerable.call(value, name) &&
      has(Reflect.get(value, name), rest),
  )
}
