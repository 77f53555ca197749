import { contentText, count, fields, text } from './fields.js'
import { decoded } from './prompt.js'
import type { Reader } from './wire.js'

// The router's chat, Responses and `/v1/embeddings` routes are OpenAI's. These are its own tasks.

export const huggingFaceEmbeddings: Reader = {
  api: 'huggingface-embeddings',
  path: /\/pipeline\/(?:feature-extraction|sentence-similarity)(?:\/|$)/,
  fits: (body) => 'inputs' in body,
  prompt: (_, path) => ({ model: huggingFaceModel(path) }),
  reply: () => ({ toolCalls: [], usage: {} }),
}

export const huggingFace: Reader = {
  api: 'huggingface',
  path: /\/hf-inference\/models\/./,
  fits: (body) => 'inputs' in body,
  prompt: (body, path) => ({
    model: huggingFaceModel(path),
    messages: [{ role: 'user', content: contentText(body.inputs) }],
  }),
  reply({ events }) {
    const tokens = events.filter(({ token }) => token).map(({ token }) => fields(token))
    const last = (tokens.length > 0 ? events.at(-1) : events[0]) ?? {}
    const whole = text(last.generated_text ?? last.summary_text ?? last.translation_text)
    const details = fields(last.details)
    const prefill = Array.isArray(details.prefill) ? details.prefill.length : 0
    const written = tokens.filter(({ special }) => !special)
    return {
      // A classifier or an image model writes no text, and has no way to ask for a tool.
      text: whole ?? contentText(written, ''),
      toolCalls: [],
      usage: {
        inputTokens: count(details.input_length) ?? (prefill || undefined),
        outputTokens: count(details.generated_tokens),
      },
      finishReason: text(details.finish_reason),
      cut: tokens.length > 0 && whole === undefined,
    }
  },
}

export function huggingFaceModel(path: string): string | undefined {
  const [, before, after] =
    /\/hf-inference\/models\/(.+?)(?:\/pipeline\/.*|\/v1\/.*)?$|\/pipeline\/[\w-]+\/(.+)$/.exec(
      path,
    ) ?? []
  return decoded(before ?? after)
}
