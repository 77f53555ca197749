import * as z from 'zod/mini'
import { parseOptions } from '../run/options.js'
import type { Usage } from '../run/span.js'

export interface ScriptedReply {
  text?: string
  /** A string for `args` is sent as it is, so it can be malformed. */
  toolCalls?: readonly { name: string; args?: unknown }[]
  /** Left out, the run's tokens and cost are unknown. */
  usage?: Usage
  /** Default: the request's. */
  model?: string
  /** Sent as it is, in place of the provider's usual one. */
  finishReason?: string
  /** An HTTP error, with `text` as its message. */
  status?: number
  /** The connection breaks half way, or after this many events. */
  cut?: boolean | number
  /** No answer comes, until the app aborts. */
  hang?: boolean
}

export function checkedReply(reply: unknown): ScriptedReply {
  if (typeof reply === 'string') return { text: reply }
  const count = z.optional(z.int().check(z.gte(0)))
  const schema = z.strictObject({
    text: z.optional(z.string()),
    toolCalls: z.optional(
      z.array(z.strictObject({ name: z.string(), args: z.optional(z.unknown()) })),
    ),
    usage: z.optional(
      z.strictObject({
        inputTokens: count,
        outputTokens: count,
        cachedInputTokens: count,
        reasoningTokens: count,
      }),
    ),
    model: z.optional(z.string()),
    finishReason: z.optional(z.string()),
    status: z.optional(z.int().check(z.gte(400), z.lte(599))),
    cut: z.optional(z.union([z.boolean(), z.int().check(z.gte(0))])),
    hang: z.optional(z.boolean()),
  })
  return parseOptions("mockLLM's reply", schema, reply ?? false)
}
