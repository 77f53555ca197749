import { anthropicMessages } from './anthropic-messages.js'
import { bedrockConverse } from './bedrock-converse.js'
import { geminiEmbeddings, ollamaEmbeddings, openaiEmbeddings } from './embeddings.js'
import { errorText, fields, text } from './fields.js'
import { gemini } from './gemini.js'
import { ollama } from './ollama.js'
import { openaiChat, openaiCompletions } from './openai-chat.js'
import { openaiResponses } from './openai-responses.js'
import { payloadOf } from './payload.js'
import type { Prompt, Reader, Reply, WireRequest, WireResponse } from './wire.js'

const readers: Reader[] = [
  openaiChat,
  anthropicMessages,
  openaiResponses,
  gemini,
  bedrockConverse,
  ollama,
  ollamaEmbeddings,
  openaiEmbeddings,
  geminiEmbeddings,
  openaiCompletions,
]

// Paid routes that no ordinary server has, whether or not a reader knows their bodies.
const providerPath = new RegExp(
  [
    /\/chat\/completions$/,
    /\/v1\/(?:audio\/(?:speech|transcriptions|translations)|images\/(?:generations|edits|variations)|moderations|responses\/compact)$/,
    /\/v[12]\/rerank$/,
    /\/models\/[^/]+:(?:predict|rawPredict|streamRawPredict)$/,
    /\/model\/.+\/invoke(?:-with-response-stream)?$/,
  ]
    .map(({ source }) => source)
    .join('|'),
)

function pathOf(urlOrPath: string): string {
  return urlOrPath.replace(/^\w+:\/\/[^/]*|\/?(?:[?#].*)?$/g, '')
}

/** Whether a request to this path could be a model call. Its body decides. */
export function isModelPath(urlOrPath: string): boolean {
  const path = pathOf(urlOrPath)
  return readers.some((reader) => reader.path.test(path))
}

/** Whether a request to this path is a model call, whatever its body. */
export function isProviderPath(urlOrPath: string): boolean {
  return providerPath.test(pathOf(urlOrPath))
}

/** The wire format of a model call, known by its path and shape and never by its host. */
export function apiOf({ method, url, json }: WireRequest): string | undefined {
  if (method !== 'POST' || json === undefined) return undefined
  const path = pathOf(url)
  return readers.find((reader) => reader.path.test(path) && reader.fits(fields(json)))?.api
}

export function readPrompt(api: string, { url, json }: WireRequest): Prompt {
  return readers.find((reader) => reader.api === api)?.prompt(fields(json), pathOf(url)) ?? {}
}

export function readReply(api: string, request: WireRequest, response: WireResponse): Reply {
  const payload = payloadOf(response)
  const [first = {}] = payload.events
  const stated = payload.events.map((event) => errorText(event.error)).find(Boolean)
  const unread = { toolCalls: [], usage: {} }
  let reply: Reply = unread
  if (response.status >= 400) {
    const detail = stated ?? text(first.message ?? first.Message ?? first.detail)
    reply = { ...unread, error: `HTTP ${response.status}${detail ? `: ${detail}` : ''}` }
  } else if (response.status < 300) {
    reply = readers.find((reader) => reader.api === api)?.reply(payload) ?? unread
    reply = { ...reply, error: reply.error ?? stated }
  }
  return { ...reply, model: reply.model || readPrompt(api, request).model }
}
