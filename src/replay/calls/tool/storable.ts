// What stands in a cassette for a tool's result or error, where its own class cannot come back.
import type { Json, JsonObject } from '../../../cassette/format/json.js'
import { type ErrorClass, encodeValue } from '../../../cassette/format/value.js'

/** The names of a value's class and of those that it extends, nearest first. */
export function classesOf(value: unknown): string[] {
  const prototype = typeof value === 'object' && value && Object.getPrototypeOf(value)
  return prototype ? [prototype.constructor?.name, ...classesOf(prototype)] : []
}

/** An error of a subclass of one of `errors` is stored as the nearest of them. */
export function asKnownClass(json: Json, error: unknown, errors: readonly ErrorClass[] = []): Json {
  const known = classesOf(error).find((one) => errors.some(({ name }) => name === one))
  const { $type, value } = Object(json) as JsonObject
  if (!known || $type !== 'Error') return json
  return { $type, value: { ...(value as JsonObject), class: known } }
}

/** OpenAI's runner only turns a result into JSON, so a row of a database may be stored as that. */
export function forRunner(result: unknown): unknown {
  try {
    encodeValue(result, 'result', 'replay')
    return result
  } catch {
    try {
      const text = JSON.stringify(result)
      // The runner sends a string without its quotes.
      return text.startsWith('"') ? text : JSON.parse(text)
    } catch {
      return result
    }
  }
}
