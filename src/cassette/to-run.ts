import { couldAskForTools, looksLikeModelCall } from '../providers/lookalike.js'
import { apiOf, readPrompt, readReply } from '../providers/read.js'
import type { Reply, WireRequest } from '../providers/wire.js'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { type Run, runOf } from '../run/run.js'
import type { LlmSpan, Span } from '../run/span.js'
import {
  type Cassette,
  type StoredExchange,
  type StoredSpan,
  type StoredTool,
  wasGivenUp,
} from './format/cassette.js'
import { plainJson } from './format/exact-json.js'
import { isObject, type Json } from './format/json.js'
import { placeInTime } from './format/timeline.js'
import { decodeValue } from './format/value.js'
import { bodyBytes } from './http/body.js'
import { noUsageHeader } from './http/response.js'
import { filePath, readCassette, shownPath } from './store/store.js'

/** The run that a cassette holds. */
export function loadRun(path: string | URL): Run {
  const file = filePath(path)
  const cassette = readCassette(file)
  if (cassette) return cassetteRun(cassette)
  throw new FrozenEvalError('cassette', `There is no cassette at ${shownPath(file)}.`)
}

export function cassetteRun(cassette: Cassette): Run {
  const spans = cassette.spans.map((stored, i) => ({
    ...spanOf(stored),
    parent: stored.parent === undefined ? undefined : i - stored.parent,
  }))
  placeInTime(
    spans,
    cassette.spans.map((stored) => stored.timing),
  )
  const [input, output, metadata] = decodeValue([
    cassette.input,
    cassette.output,
    cassette.metadata,
  ] as Json) as unknown[]
  return runOf(spans, { input, output, metadata: metadata as Run['metadata'] })
}

/** Read from the stored traffic each time, so that a better reader improves old cassettes. */
export function spanOf(stored: StoredSpan): Span {
  if ('note' in stored) {
    const defaults = stored.kind === 'llm' ? { toolCalls: [], usage: {} } : {}
    const fields = decodeValue(stored.note) as object
    return { ...defaults, ...fields, kind: stored.kind, name: stored.name } as Span
  }
  if (stored.kind === 'tool') return toolSpan(stored)
  if (stored.kind === 'judge') {
    const { name, verdict, model, usage, costUsd } = stored
    return { kind: 'judge', name, verdict, model, usage, costUsd }
  }
  const span = exchangeSpan(stored)
  return wasGivenUp(stored) ? { ...span, aborted: true } : span
}

/** A call that had no reader when it was stored may have one now. */
export function storedApi({ api, request }: StoredExchange): string | undefined {
  return api ?? apiOf(request)
}

function exchangeSpan(stored: StoredExchange): Span {
  const { request, response } = stored
  const api = storedApi(stored)
  const route = (): string => `${request.method} ${new URL(request.url).pathname}`
  const status = response?.status
  const answered = status !== undefined && status < 300
  if (api === undefined) {
    const name = route()
    const error = stored.error?.message ?? (status && status >= 400 ? `HTTP ${status}` : undefined)
    if (stored.kind !== 'llm' && !looksLikeModelCall(request))
      return { kind: 'http', name, method: request.method, url: request.url, status, error }
    // A model call that no reader knows was still paid for, and may have asked for a tool.
    const unread = answered && couldAskForTools(request)
    return { kind: 'llm', name, toolCalls: [], usage: {}, error, ...(unread && { unread }) }
  }
  const sent = wireRequest(stored)
  const { messages, tools, model: asked } = readPrompt(api, sent)
  const reply = replyOf(stored, sent)
  const { model = asked, text, toolCalls, usage, finishReason, refusal, error } = reply
  const unknown = text === undefined && error === undefined && !api.endsWith('-embeddings')
  const span: LlmSpan = {
    kind: 'llm',
    name: model ?? route(),
    api,
    model,
    messages,
    tools,
    text,
    toolCalls,
    usage,
    finishReason,
    costUsd: stored.api ? stored.costUsd : reply.billedUsd,
    error,
  }
  if (refusal !== undefined) span.refusal = refusal
  if (answered && (unknown || reply.pending)) span.unread = true
  return span
}

export function replyOf(stored: StoredExchange, sent = wireRequest(stored)): Reply {
  const { response, abandoned } = stored
  const api = storedApi(stored)
  if (!api || !response) return { toolCalls: [], usage: {}, error: stored.error?.message }
  const reply = readReply(api, sent, {
    status: response.status,
    contentType: response.headers?.['content-type'],
    body: isObject(response.json) ? { json: plainJson(response.json) } : bodyBytes(response),
  })
  const cut = reply.cut && !abandoned ? 'The stream ended before the model finished.' : undefined
  if (response.headers?.[noUsageHeader]) reply.usage = {}
  reply.error ??= stored.error?.message ?? cut
  return reply
}

function wireRequest({ request }: StoredExchange): WireRequest {
  const { method, url, headers, json } = request
  return { method, url, headers, json: json === undefined ? undefined : plainJson(json) }
}

/** A function's arguments as a tool call has them. */
export function argsOf<T>(list: readonly T[]): T | readonly T[] | Record<string, never> {
  return list.length > 1 ? list : list.length === 1 ? (list[0] as T) : {}
}

function toolSpan({ name, args, yields, result, thrown }: StoredTool): Span {
  return {
    kind: 'tool',
    name,
    args: argsOf(decodeValue(args) as unknown[]),
    result: decodeValue((yields ?? result) as Json),
    error: thrown === undefined ? undefined : messageOf(decodeValue(thrown)),
  }
}
