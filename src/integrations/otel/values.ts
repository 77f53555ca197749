import * as z from 'zod/mini'
import { scrub } from '../../cassette/secrets/finder.js'
import { redacted } from '../../cassette/secrets/marks.js'
import { textOf } from '../../metrics/text-of.js'

export type Fields = Record<string, unknown>

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export const fieldsOf = (value: unknown): Fields => (isFields(value) ? value : {})

export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : [])

export function stringOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined
}

export function numberOf(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined
}

/** Traces store structure as JSON text. Plain text, `007` and `42` among it, stays as it is. */
export function unpacked(value: unknown): unknown {
  if (typeof value !== 'string' || !/^\s*[[{"]/.test(value)) return value
  try {
    return JSON.parse(value)
  } catch {
    return value
  }
}

export function defined<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, part]) => part !== undefined)) as Value
}

const cookieField = /^(?:set-|signed)?cookies?$/i

/** Servers give cookies as a header, as a list, or by name. A biscuit's name is no cookie. */
function withoutCookies(field: string, value: unknown): unknown {
  if (!cookieField.test(field)) return value
  const hide = (shape: RegExp) => (one: unknown) =>
    typeof one === 'string' && shape.test(one) ? redacted : one
  const [header, token] = [hide(/^[\w.-]+=/), hide(/^\S{8,}$/)]
  const listed = (one: unknown): unknown =>
    isFields(one) && 'value' in one ? { ...one, value: token(one.value) } : header(one)
  if (!isFields(value)) return Array.isArray(value) ? value.map(listed) : header(value)
  if (!/s$/i.test(field)) return value
  return Object.fromEntries(Object.entries(value).map(([name, one]) => [name, token(one)]))
}

/** A copy as JSON would hold it, without keys. Everything that is sent or logged is one. */
export function scrubbed<Value extends object>(value: Value): Value {
  let text = textOf(value)
  if (/cookies?":/i.test(text)) text = JSON.stringify(JSON.parse(text, withoutCookies))
  // Whole first, where a field's name can give a key away; a match can end inside an escape, though.
  try {
    return JSON.parse(scrub(text))
  } catch {
    return JSON.parse(text, (_key, part) => (typeof part === 'string' ? scrub(part) : part))
  }
}

/** @internal */
export const callback = <Fn>() =>
  z.custom<NonNullable<Fn>>((value) => typeof value === 'function', 'expected a function')
