import { count, fields, text } from './fields.js'
import { callsIn, chatPrompt } from './openai-chat.js'
import { systemMessage } from './prompt.js'
import type { Reader } from './wire.js'

/** Ollama's own chat and generate routes. Its `/v1` routes are OpenAI's. */
export const ollama: Reader = {
  api: 'ollama',
  path: /^\/api\/(?:chat|generate)$/,
  fits: (body) =>
    typeof body.model === 'string' &&
    (Array.isArray(body.messages) || typeof body.prompt === 'string'),
  prompt(body, path) {
    if (body.messages) return chatPrompt(body, path)
    const system = systemMessage(text(body.system) ?? '')
    return {
      model: text(body.model),
      messages: [...system, { role: 'user', content: text(body.prompt) ?? '' }],
    }
  },
  reply({ events }) {
    const last = events.at(-1)
    if (typeof last?.done !== 'boolean') return undefined
    return {
      model: text(last.model),
      text: events
        .map((event) => text(fields(event.message).content ?? event.response) ?? '')
        .join(''),
      toolCalls: events.flatMap((event) => callsIn(fields(event.message))),
      usage: { inputTokens: count(last.prompt_eval_count), outputTokens: count(last.eval_count) },
      finishReason: text(last.done_reason),
      cut: !last.done,
    }
  },
}
