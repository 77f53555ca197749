import { billedUsd } from './billed.js'
import { count, fields, text } from './fields.js'
import { geminiModel } from './gemini.js'
import { modelOf } from './openai-chat.js'
import type { Reader } from './wire.js'

export function noneIn(embeddings: unknown): string | undefined {
  const none = Array.isArray(embeddings) && embeddings.length === 0
  return none ? 'The reply has no embeddings.' : undefined
}

export const openaiEmbeddings: Reader = {
  api: 'openai-embeddings',
  path: /\/embeddings$/,
  fits: (body) => 'input' in body,
  prompt: (body, path) => ({ model: modelOf(body, path) }),
  reply({ events: [body] }) {
    if (!Array.isArray(body?.data)) return undefined
    const usage = fields(body.usage)
    const inputTokens = count(usage.prompt_tokens) ?? count(usage.total_tokens)
    return {
      model: text(body.model),
      toolCalls: [],
      usage: { inputTokens },
      billedUsd: billedUsd(usage),
      error: noneIn(body.data),
    }
  },
}

export const geminiEmbeddings: Reader = {
  api: 'gemini-embeddings',
  path: /:(?:embedContent|batchEmbedContents)$/,
  fits: (body) => 'content' in body || 'requests' in body,
  prompt: (_, path) => ({ model: geminiModel(path) }),
  reply: ({ events: [body] }) => ({
    toolCalls: [],
    usage: { inputTokens: count(fields(body?.usageMetadata).promptTokenCount) },
    error: noneIn(body?.embeddings),
  }),
}

export const ollamaEmbeddings: Reader = {
  api: 'ollama-embeddings',
  path: /\/api\/embed(?:dings)?$/,
  fits: (body) => 'model' in body && ('input' in body || 'prompt' in body),
  prompt: (body) => ({ model: text(body.model) }),
  reply: ({ events: [body] }) => ({
    toolCalls: [],
    usage: { inputTokens: count(body?.prompt_eval_count) },
  }),
}
