import { scrub } from '../../cassette/secrets/finder.js'
import { redacted } from '../../cassette/secrets/marks.js'
import { isCredentialHeader } from '../../cassette/secrets/names.js'
import { textOf } from '../../metrics/text-of.js'
import { isFields, unpacked } from './values.js'

const cookieField = /^(?:set-?|signed)?cookies?(?:_?header)?$/i
const mayHoldHeaders = /cookie|authorization|"(?:x|cf|ocp)-/i

/** A table's column may be called "Key" or "Author", so only what a header alone is called counts. */
const isSecretHeader = (name: unknown): boolean =>
  typeof name === 'string' &&
  /^(?:(?:set-)?cookie|(?:proxy-)?authorization|(?:x|cf|ocp)-[\w-]+)$/i.test(name) &&
  isCredentialHeader(name)

const hidden = (value: unknown): unknown => {
  if (Array.isArray(value)) return value.map(hidden)
  return typeof value === 'string' && /^(?=.*[\d=]).{8,}$|^\S{20,}$/.test(value) ? redacted : value
}

/** Servers give cookies as a header, as a list, or by name. A biscuit's name is no cookie. */
function withoutCookies(field: string, value: unknown): unknown {
  const hide = (shape: RegExp) => (one: unknown) =>
    typeof one === 'string' && shape.test(one) ? redacted : one
  const [header, token] = [hide(/^[\w.-]+=/), hide(/^\S{8,}$/)]
  const listed = (one: unknown): unknown =>
    isFields(one) && 'value' in one ? { ...one, value: token(one.value) } : header(one)
  if (!isFields(value)) return Array.isArray(value) ? value.map(listed) : header(value)
  if (!/s$/i.test(field)) return value
  return Object.fromEntries(Object.entries(value).map(([name, one]) => [name, token(one)]))
}

/** Text may be JSON of its own, or a request as it was sent. */
function withoutWritten(text: string): string {
  const inner = unpacked(text)
  if (inner === text) return text.replace(/(?<=^(?:set-)?cookie: )[\w.-]+=.*/gim, redacted)
  const clean = JSON.stringify(JSON.parse(text, withoutHeaders))
  return clean === JSON.stringify(inner) ? text : clean
}

function withoutHeaders(field: string, value: unknown): unknown {
  if (cookieField.test(field)) return withoutCookies(field, value)
  if (isSecretHeader(field)) return hidden(value)
  // Names and values in turn, as Node's `rawHeaders` has them, or one pair.
  if (Array.isArray(value))
    return value.map((one, i) => (i % 2 === 1 && isSecretHeader(value[i - 1]) ? hidden(one) : one))
  if (isFields(value) && isSecretHeader(value.name) && 'value' in value)
    return { ...value, value: hidden(value.value) }
  return typeof value === 'string' && mayHoldHeaders.test(value) ? withoutWritten(value) : value
}

/** A copy as JSON would hold it, without keys. Everything that is sent or logged is one. */
export function scrubbed<Value extends object>(value: Value): Value {
  let text = textOf(value)
  if (mayHoldHeaders.test(text)) text = JSON.stringify(JSON.parse(text, withoutHeaders))
  // Whole first, where a field's name can give a key away; a match can end inside an escape, though.
  try {
    return JSON.parse(scrub(text))
  } catch {
    return JSON.parse(text, (_key, part) => (typeof part === 'string' ? scrub(part) : part))
  }
}
