import type { Usage } from '../../run/span.js'

/** A scripted reply, with its gaps filled. */
export interface Draft {
  id: string
  model: string
  text: string
  /** The text as a stream gives it. */
  pieces: string[]
  toolCalls: { id: string; name: string; args: unknown; argsText: string }[]
  usage?: Usage & { inputTokens: number; outputTokens: number }
  finishReason?: string
  /** The version of the format that the request named, if it has several. */
  version?: string
}

/** Spells a reply in one wire format. */
export interface Writer {
  body(draft: Draft): object
  /** A string is sent as it is. */
  events(draft: Draft): (Record<string, unknown> | string)[]
  /** Each event is also named after its `type`. */
  named?: boolean
}
