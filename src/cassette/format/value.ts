import { types } from 'node:util'
import { FrozenEvalError } from '../../run/error.js'
import { pathText } from '../../run/schema-issue.js'
import type { Json, JsonObject } from './json.js'
import { knownClasses } from './known-classes.js'
import { limits, tooDeep } from './limits.js'
import { bufferOf } from './utf8.js'

export type ErrorClass = abstract new (...args: never[]) => Error

const views = {
  Uint8Array,
  Int8Array,
  Uint8ClampedArray,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  DataView,
}
const builtInErrors: ErrorClass[] = [
  TypeError,
  RangeError,
  SyntaxError,
  ReferenceError,
  URIError,
  EvalError,
  AggregateError,
]

const tagged = ($type: string, value?: Json): JsonObject =>
  value === undefined ? { $type } : { $type, value }

/**
 * Any value as JSON, with `$type` tags for what JSON lacks. To `replay` it, it must come back as it
 * was; to `match` on it, it must show what it holds; to `show` it, a description will do.
 */
export function encodeValue(
  root: unknown,
  name: string,
  purpose: 'show' | 'match' | 'replay' = 'show',
): Json {
  const path: PropertyKey[] = [name]
  const ancestors = new Set<object>()

  const unfit = (what: string, described: () => Json = () => tagged('opaque', what)): Json => {
    if (purpose !== 'replay') return described()
    throw new FrozenEvalError(
      'cassette',
      `${pathText(path)} is ${what}, which a cassette cannot give back. Return plain data, or keep ` +
        'the tool running on replay with tool(name, fn, { live: true }) or liveTools: [name].',
    )
  }
  // What an instance holds beside its data, such as a logger, is its own affair.
  let instances = 0
  const unreadable = (what: string): Json => {
    if (purpose !== 'match' || instances > 0) return tagged('opaque', what)
    throw new FrozenEvalError(
      'cassette',
      `${pathText(path)} is ${what}, whose content cannot be seen, so one call would answer for ` +
        'another. Pass plain data, say what to match on with tool(name, fn, { args: (…) => … }), ' +
        "wrap a framework's tools with wrapTools(), or keep the tool running with { live: true }.",
    )
  }
  const at = (key: PropertyKey, value: unknown): Json => {
    if (path.push(key) > limits.nesting) throw tooDeep(pathText(path.slice(0, 4)))
    const json = encode(value)
    path.pop()
    return json
  }
  const fields = (entries: [string, unknown][]): JsonObject =>
    Object.fromEntries(entries.map(([key, value]) => [key, at(key, value)]))

  function encode(value: unknown): Json {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value
    if (value === undefined) return tagged('undefined')
    if (typeof value === 'bigint') return tagged('bigint', String(value))
    if (typeof value === 'number') {
      if (Object.is(value, -0)) return tagged('number', '-0')
      return Number.isFinite(value) ? value : tagged('number', String(value))
    }
    if (typeof value !== 'object')
      return unfit(`a ${typeof value}`, () => unreadable(`a ${typeof value}`))
    if (ancestors.has(value)) return unfit('a circular reference')
    ancestors.add(value)
    const json = encodeObject(value)
    ancestors.delete(value)
    return json
  }

  function encodeObject(value: object): Json {
    if (Array.isArray(value)) return Array.from(value, (item, i) => at(i, item))
    if (types.isDate(value)) return tagged('Date', value.toJSON())
    if (types.isMap(value))
      return tagged(
        'Map',
        [...value].map((pair, i) => at(i, pair)),
      )
    if (types.isSet(value))
      return tagged(
        'Set',
        [...value].map((item, i) => at(i, item)),
      )
    if (types.isRegExp(value)) return tagged('RegExp', [value.source, value.flags])
    if (types.isArrayBuffer(value))
      return tagged('ArrayBuffer', Buffer.from(value).toString('base64'))
    if (ArrayBuffer.isView(value)) {
      const type = Buffer.isBuffer(value)
        ? 'Buffer'
        : Object.prototype.toString.call(value).slice(8, -1)
      return tagged(type, bufferOf(value as Uint8Array).toString('base64'))
    }
    if (types.isNativeError(value) || value instanceof Error)
      return tagged('Error', encodeError(value))
    const type = className(value)
    if (type === 'URL') return tagged('URL', String(value))
    const known = type && purpose === 'replay' && knownClasses.of(value)
    if (known) return { $type: 'Instance', class: type, value: encode(known.dataOf(value)) }
    if (type !== undefined) return unfit(`an instance of ${type}`, () => describe(value, type))
    const plain = fields(Object.entries(value))
    if (Object.getPrototypeOf(value) === null) return tagged('Dictionary', plain)
    return '$type' in plain ? tagged('Object', plain) : plain
  }

  function encodeError(error: Error): JsonObject {
    // HTTP clients hang sockets and credentials on their errors; only data is kept.
    const dataOf = (owner: object): [string, unknown][] =>
      Object.entries(owner).filter(([key, value]) => key !== 'cause' && isData(value))
    const data = dataOf(error)
    const { response } = error as { response?: object }
    if (response && typeof response === 'object' && !isData(response))
      data.push(['response', Object.fromEntries(dataOf(response).filter(isReplyField))])
    const hidden = ['cause', 'errors'].filter((key) => Object.hasOwn(error, key))
    const more = hidden.map((key): [string, unknown] => [key, Reflect.get(error, key)])
    return {
      class: error.constructor.name,
      name: error.name,
      message: error.message,
      fields: fields(data),
      hidden: fields(more.filter(([, value]) => isData(value))),
    }
  }

  function isData(value: unknown): boolean {
    if (ancestors.has(value as object)) return false
    if (value instanceof Error) return true
    try {
      encodeValue(value, '', 'replay')
      return true
    } catch {
      return false
    }
  }

  // An instance's data tells one call from another; a handle's insides change from run to run.
  function describe(value: object, type: string): Json {
    if (['URLSearchParams', 'Headers', 'FormData'].includes(type)) {
      return tagged(type, at(0, [...(value as Iterable<unknown>)]))
    }
    const { toJSON, on, addEventListener } = value as Record<string, unknown>
    if (typeof on === 'function' || typeof addEventListener === 'function')
      return tagged('opaque', type)
    if (typeof toJSON === 'function') return at(0, toJSON.call(value))
    const entries = Object.entries(value)
    if (entries.length === 0) return unreadable(`an instance of ${type}`)
    instances++
    const data = fields(entries)
    instances--
    return data
  }

  return encode(root)
}

const isReplyField = ([key]: [string, unknown]): boolean => /^(?:status\w*|data|body)$/.test(key)

/** `undefined` for a plain object, from any realm. */
export function className(value: object): string | undefined {
  const prototype = Object.getPrototypeOf(value)
  if (prototype === null) return undefined
  const name: string = prototype.constructor?.name ?? 'a class'
  return name === 'Object' && Object.getPrototypeOf(prototype) === null ? undefined : name
}

/** A fresh copy on every call. Only built-in classes, known ones and `errors` are ever constructed. */
export function decodeValue(json: Json, errors: readonly ErrorClass[] = []): unknown {
  if (typeof json !== 'object' || json === null) return json
  const decode = (child: Json): unknown => decodeValue(child, errors)
  const fields = (object: Json | undefined): Record<string, unknown> =>
    Object.fromEntries(Object.entries(object ?? {}).map(([key, child]) => [key, decode(child)]))
  if (Array.isArray(json)) return json.map(decode)
  const { $type: type, value } = json
  if (typeof type !== 'string') return fields(json)
  const bytes = (): Uint8Array => new Uint8Array(Buffer.from(value as string, 'base64'))
  if (Object.hasOwn(views, type)) return new views[type as 'Uint8Array'](bytes().buffer)
  switch (type) {
    case 'undefined':
      return undefined
    case 'bigint':
      return unlessMarked(value, () => BigInt(value as string))
    case 'number':
      return Number(value)
    case 'Date':
      return new Date((value as string | null) ?? Number.NaN)
    case 'Map':
      return new Map(decode(value as Json) as [unknown, unknown][])
    case 'Set':
      return new Set(decode(value as Json) as unknown[])
    case 'RegExp':
      return unlessMarked(value, () => new RegExp(...(value as [string, string])))
    case 'URL':
      return unlessMarked(value, () => new URL(value as string))
    case 'Buffer':
      return Buffer.from(bytes())
    case 'ArrayBuffer':
      return bytes().buffer
    case 'Object':
      return fields(value)
    case 'Instance':
      return knownClasses.named(String(json.class))?.create(fields(value)) ?? fields(value)
    case 'Dictionary':
      return Object.setPrototypeOf(fields(value), null)
    case 'Error': {
      const stored = value as JsonObject
      const error = new Error(String(stored.message))
      const known = [...errors, ...builtInErrors].find(({ name }) => name === stored.class)
      if (known) Object.setPrototypeOf(error, known.prototype)
      define(error, { name: stored.name, ...fields(stored.hidden) }, false)
      define(error, fields(stored.fields), true)
      return error
    }
    default:
      return fields(json)
  }
}

/** A value that a mark or a placeholder has made unreadable comes back as its text. */
function unlessMarked(value: Json | undefined, read: () => unknown): unknown {
  try {
    return read()
  } catch (error) {
    const text = String([value].flat()[0])
    if (/__\w+__/.test(text)) return text
    throw error
  }
}

function define(target: object, values: Record<string, unknown>, enumerable: boolean): void {
  for (const [key, value] of Object.entries(values)) {
    Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true })
  }
}
