import stableStringify from 'fast-json-stable-stringify'
import type {
  StoredExchange,
  StoredRequest,
  StoredTool,
  StoredVerdict,
} from '../../cassette/format/cassette.js'
import {
  isObject,
  type Json,
  type JsonObject,
  mapChildren,
  mapStrings,
} from '../../cassette/format/json.js'
import { isLoopback } from '../../cassette/http/hosts.js'
import { argsOf } from '../../cassette/to-run.js'
import type { SharedOptions } from '../options/options.js'
import { withNumberedCallIds } from './call-ids.js'
import { normalizer, signingParameter } from './normalize.js'

/** The part of a span that is known before the call is answered. */
export type Call =
  | Pick<StoredExchange, 'kind' | 'api' | 'request'>
  | Pick<StoredTool, 'kind' | 'name' | 'args' | 'context'>
  | Pick<StoredVerdict, 'kind' | 'name' | 'options' | 'subject'>

/** A call, and what else bears on its answer. Plain data, so that it can come from anywhere. */
export interface Question {
  call: Call
  /** It goes ahead whatever the cassette holds, unless it is mocked: a live tool, an allowed host. */
  live?: boolean
  /** It is a call to a tool that `hermetic` found, and that the user did not ask to freeze. */
  unwrapped?: boolean
  /** The only judge whose verdict will do. */
  pinned?: string
  /** The request as the app sent it, where `call` has it as it is stored. */
  sent?: { url: string; text?: string }
  /** The request as format 1 stored it, where that differs: with no headers, and still compressed. */
  former?: StoredRequest
  /** What a judge is shown as format 1 stored it, where that differs: a cell's list as its text. */
  formerSubject?: Json
}

/** What matching looks at: the same for two calls exactly when one's recording answers the other. */
export type FieldsOf = (call: Call) => JsonObject

export function matchFields({
  ignore = [],
  normalize,
}: Pick<SharedOptions, 'ignore' | 'normalize'>): FieldsOf {
  const paths = ignore.map((path) =>
    (path.startsWith('headers.') ? path.toLowerCase() : path)
      .replace(/\[(\d+|\*)\]/g, '.$1')
      .split('.'),
  )
  const normalized = normalizer(normalize)
  return (call) => {
    const { target, ...rest } = paths.reduce(without, allFields(call)) as JsonObject
    return { target: target as Json, ...(mapStrings(rest, normalized) as JsonObject) }
  }
}

export const keyOf: (fields: Json) => string = stableStringify

function allFields(call: Call): JsonObject {
  if (call.kind === 'judge') {
    return { target: `judge ${call.name}`, options: call.options ?? {}, subject: call.subject }
  }
  if (call.kind === 'tool') {
    return {
      target: `tool ${call.name}`,
      args: argsOf(call.args) as Json,
      arguments: call.args.length,
      ...call.context,
    }
  }
  const { request } = call
  const url = new URL(request.url)
  return {
    target: request.method,
    host: `${url.protocol}//${isLoopback(url.hostname) ? 'localhost' : url.host}`,
    path: url.pathname,
    query: grouped([...url.searchParams].filter(([name]) => !signingParameter.test(name))),
    headers: request.headers ?? {},
    ...bodyOf(request),
    ...(call.kind === 'llm' &&
      request.json !== undefined && { body: withNumberedCallIds(request.json) }),
  }
}

function bodyOf({ json, text, form, parts, digest }: StoredRequest): JsonObject {
  if (json !== undefined) return { body: json }
  if (form) return { encoding: 'form', body: grouped(form) }
  if (parts) {
    const fields = parts.map(({ name, filename, value }): [string, Json] => [
      name,
      filename === undefined ? value : { filename, content: value },
    ])
    return { encoding: 'multipart', body: grouped(fields) }
  }
  return { encoding: digest ? 'binary' : 'text', body: digest ?? text ?? '' }
}

/** Fields of different names match in any order; a repeated name keeps its own. */
function grouped(fields: [string, Json][]): JsonObject {
  const groups = new Map<string, Json[]>()
  for (const [name, value] of fields) groups.set(name, [...(groups.get(name) ?? []), value])
  return Object.fromEntries(
    [...groups].map(([name, all]) => [name, all.length > 1 ? all : (all[0] as Json)]),
  )
}

function without(value: Json, [head, ...rest]: string[]): Json {
  const named = (key: string | number): boolean => head === '*' || head === String(key)
  if (rest.length > 0)
    return mapChildren(value, (child, key) => (named(key) ? without(child, rest) : child))
  if (Array.isArray(value)) return value.map((item, i) => (named(i) ? null : item))
  return isObject(value)
    ? Object.fromEntries(Object.entries(value).filter(([key]) => !named(key)))
    : value
}

/** A call as a message names it. */
export function callName(call: Call): string {
  if (call.kind === 'judge') return `the ${call.name} judge`
  if (call.kind === 'tool') return `the tool ${call.name}`
  const url = new URL(call.request.url)
  return `${call.request.method} ${call.kind === 'llm' ? '' : url.origin}${url.pathname}`
}
