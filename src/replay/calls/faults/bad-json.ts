import type { StoredExchange, StoredResponse } from '../../../cassette/format/cassette.js'
import { printJson } from '../../../cassette/format/exact-json.js'
import {
  isObject,
  type Json,
  type JsonObject,
  mapChildren,
  sameJson,
} from '../../../cassette/format/json.js'
import { replyOf, storedApi } from '../../../cassette/to-run.js'

type Change = (value: Json, key: string | number, parent: JsonObject) => Json | undefined

// At the start, since SDKs quietly complete JSON that only stops short.
const broken = (text: string): string => text.replace(/[{[]/, '$&,')

const inText: Change = (value, key) =>
  typeof value === 'string' && /^(?:content|text|delta|response|output_text)$/.test(`${key}`)
    ? broken(value)
    : undefined

const inArguments =
  (streamed: boolean): Change =>
  (value, key, { type, name, toolName }) => {
    const isDelta = key === 'delta' && /arguments|tool-input/.test(`${type}`)
    if (!isDelta && !/^(?:arguments|input|partial_json)$/.test(`${key}`)) return undefined
    if (typeof value === 'string') return broken(value)
    // A format that sends arguments as an object gets the broken text in its place.
    const placeholder = streamed && sameJson(value, {})
    return isObject(value) && (name ?? toolName) && !placeholder
      ? broken(printJson(value))
      : undefined
  }

/** Gemini keeps such a call to itself, and says so. */
const inCandidates: Change = (value, key) =>
  key === 'candidates' && Array.isArray(value)
    ? value.map(() => ({ finishReason: 'MALFORMED_FUNCTION_CALL', index: 0 }))
    : undefined

/** The answer with its tool arguments, or else its JSON text, broken; `undefined` if it has neither. */
export function withBadJson(span: StoredExchange): StoredResponse | undefined {
  const { response } = span
  if (!response || span.kind !== 'llm') return undefined
  const { toolCalls, text } = replyOf(span)
  if (toolCalls.length === 0 && !isStructured(text)) return undefined
  const inCalls = storedApi(span) === 'gemini' ? inCandidates : inArguments(!!response.events)
  const change = toolCalls.length > 0 ? inCalls : inText
  const visit = (value: Json): Json =>
    mapChildren(
      value,
      (child, key) => (isObject(value) ? change(child, key, value) : undefined) ?? visit(child),
    )
  const json = response.json === undefined ? undefined : visit(response.json)
  const events = response.events?.map((event) =>
    typeof event === 'string' ? event : { ...event, data: visit(event.data) },
  )
  const same = sameJson(json, response.json) && sameJson(events, response.events)
  return same ? undefined : { ...response, json, events }
}

function isStructured(text = ''): boolean {
  try {
    const value: unknown = JSON.parse(/```(?:json)?\n([\s\S]*)```/.exec(text)?.[1] ?? text)
    return typeof value === 'object' && value !== null
  } catch {
    return false
  }
}
