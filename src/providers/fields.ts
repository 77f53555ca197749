// Provider JSON is read by shape and never trusted: a field of the wrong type counts as absent.

import { mapped } from '../run/mapped.js'

export type Fields = Record<string, unknown>

export function fields(value: unknown): Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
    ? (value as Fields)
    : {}
}

/** The objects of an array. */
export function items(value: unknown): Fields[] {
  return Array.isArray(value) ? mapped(value, fields) : []
}

export function ofType(parts: Fields[], type: string): Fields[] {
  return parts.filter((part) => part.type === type)
}

export function text(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined
}

export function count(value: unknown): number | undefined {
  return typeof value === 'number' && value >= 0 ? value : undefined
}

/** The sum of the counts that were reported, if any was. */
export function total(...values: unknown[]): number | undefined {
  const known = values.map(count).filter((value) => value !== undefined)
  return known.length === 0 ? undefined : known.reduce((sum, value) => sum + value, 0)
}

export function parsed(source: string): unknown {
  try {
    return JSON.parse(source)
  } catch {
    return undefined
  }
}

/** A tool call's arguments: parsed, `{}` if empty, or the model's own text if that is not JSON. */
export function argsFrom(value: unknown): unknown {
  if (typeof value !== 'string') return value ?? {}
  if (value.trim() === '') return {}
  const json = parsed(value)
  return json === undefined ? value : (json ?? {})
}

/** The text of a message's content, which is a string or a list of parts. */
export function contentText(content: unknown, separator = '\n'): string {
  if (typeof content === 'string') return content
  const parts = Array.isArray(content) ? content : []
  return parts.flatMap((part) => text(part) ?? text(fields(part).text) ?? []).join(separator)
}

/** What an `error` field says, if it says that something went wrong. */
export function errorText(error: unknown): string | undefined {
  if (!error) return undefined
  if (typeof error === 'string') return error
  const { message, type, code } = fields(error)
  if (Object.values(fields(error)).every((value) => !value)) return undefined
  return text(message) || text(type) || text(code) || JSON.stringify(error)
}
