import { mapped } from '../run/mapped.js'
import { aiGateway, aiGatewayEmbeddings } from './ai-gateway.js'
import { anthropicMessages } from './anthropic-messages.js'
import { bedrockConverse } from './bedrock-converse.js'
import { geminiEmbeddings, ollamaEmbeddings, openaiEmbeddings } from './embeddings.js'
import { errorText, fields, text } from './fields.js'
import { gemini } from './gemini.js'
import { geminiInteractions } from './gemini-interactions.js'
import { huggingFace, huggingFaceEmbeddings } from './hugging-face.js'
import { hasModelShape, isProviderPath, pathOf } from './lookalike.js'
import { ollama } from './ollama.js'
import { openaiChat, openaiCompletions } from './openai-chat.js'
import { openaiResponses } from './openai-responses.js'
import { payloadOf } from './payload.js'
import type { Prompt, Reader, Reply, WireRequest, WireResponse } from './wire.js'

const readers: Reader[] = [
  openaiChat,
  anthropicMessages,
  openaiResponses,
  aiGateway,
  gemini,
  geminiInteractions,
  bedrockConverse,
  ollama,
  ollamaEmbeddings,
  openaiEmbeddings,
  geminiEmbeddings,
  aiGatewayEmbeddings,
  openaiCompletions,
  huggingFaceEmbeddings,
  huggingFace,
]

const byApi = new Map(readers.map((reader) => [reader.api, reader]))

export { isProviderPath }

// Routes of Cohere, llama.cpp and the like, with no reader. An app's own server might have them too.
const doubtfulPath = /\/(?:v2\/chat|v1\/complete|generate_stream)$|^\/completion$/

/** Whether a request to this path could be a model call. Its body decides. */
export function isModelPath(urlOrPath: string): boolean {
  const path = pathOf(urlOrPath)
  return readers.some((reader) => reader.path.test(path)) || doubtfulPath.test(path)
}

/** Whether a request is recorded and mocked as a model call, on loopback too. */
export function isModelCall(request: WireRequest): boolean {
  if (apiOf(request) || isProviderPath(request.url)) return true
  return doubtfulPath.test(pathOf(request.url)) && hasModelShape(fields(request.json))
}

/** The wire format of a model call, known by its path and shape and never by its host. */
export function apiOf({ method, url, json }: WireRequest): string | undefined {
  if (method !== 'POST' || json === undefined) return undefined
  const path = pathOf(url)
  return readers.find((reader) => reader.path.test(path) && reader.fits(fields(json)))?.api
}

export function readPrompt(api: string, { url, json, headers = {} }: WireRequest): Prompt {
  return byApi.get(api)?.prompt(fields(json), pathOf(url), headers) ?? {}
}

export function readReply(api: string, request: WireRequest, response: WireResponse): Reply {
  const payload = payloadOf(response)
  const [first = {}] = payload.events
  const stated = mapped(payload.events, (event) => errorText(event.error)).find(Boolean)
  const { status } = response
  const read = status < 300 ? byApi.get(api)?.reply(payload) : undefined
  const reply: Reply = read ?? { toolCalls: [], usage: {} }
  if (status >= 400) {
    const detail = stated ?? text(first.message ?? first.Message ?? first.detail)
    reply.error = `HTTP ${status}${detail ? `: ${detail}` : ''}`
  } else if (status < 300) reply.error = stated ?? reply.error
  if (api.startsWith(aiGateway.api) || request.url.includes('//router.huggingface.co/'))
    reply.askedModel = readPrompt(api, request).model
  reply.model ||= readPrompt(api, request).model
  return reply
}
