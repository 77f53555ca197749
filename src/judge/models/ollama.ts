// Ollama drops the start of a prompt that outgrows its context, and files that it cannot read, and
// answers all the same. The start is where the rubric is.
import { type Completion, type Model, type Query, Unsupported } from './model.js'

export function isOllamaURL(url = ''): boolean {
  return /^https?:\/\/(?:[^/]+:11434|ollama\.com)(?:\/|$)/.test(url)
}

export function refuseUnreadable({ files }: Query): void {
  const unread = files.find(({ field }) => field !== 'images')
  if (unread) throw new Unsupported(`takes no ${unread.field} through Ollama. Use another judge`)
}

// Ollama's smallest default context is 2048 tokens, and it may keep only half of that for a prompt.
const surelyFits = { tokens: 1000, bytes: 8000 }

/**
 * Whether the model had the whole prompt in view until the end of its reply. No reply says so, and
 * we cannot count its tokens, so we ask again with the prompt longer by the reply's length: the
 * count grows by that much only if the context has room. The second call writes a single token.
 */
export async function sawWhole(model: Model, query: Query, reply: Completion): Promise<boolean> {
  const { inputTokens = 0, outputTokens = 0 } = reply.bill.usage
  const used = inputTokens + outputTokens
  const bytes = Buffer.byteLength(query.system + query.prompt)
  if (used < surelyFits.tokens && bytes < surelyFits.bytes) return true
  // At the end, so that the server's cache of the prompt still holds. Each word is a token or more.
  const prompt = query.prompt + ' again'.repeat(outputTokens + 8)
  const probe = await model.ask({ ...query, prompt, maxTokens: 1 })
  return (probe.bill.usage.inputTokens ?? 0) > used
}
