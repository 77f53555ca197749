import type { Message, ToolCall, ToolDefinition, Usage } from '../run/span.js'

export interface WireRequest {
  method: string
  url: string
  /** The parsed body, if it was JSON. */
  json?: unknown
  /** Those that choose the model or the operation, by lower-case name. */
  headers?: Record<string, string>
}

export interface WireResponse {
  status: number
  contentType?: string
  /** Decompressed, or parsed already if it is one object. It may stop anywhere, if the stream was cut. */
  body: Uint8Array | { json: unknown }
}

/** What a request asks of the model. */
export interface Prompt {
  model?: string
  messages?: Message[]
  tools?: ToolDefinition[]
}

/** What decides a call's price, beside its model and its usage. */
export interface Billing {
  /** Billed at a price of their own; already counted in `usage.inputTokens`. */
  cacheWriteTokens?: number
  /** Those of `cacheWriteTokens` that are kept for an hour, at a higher price. */
  hourCacheWriteTokens?: number
  /** Those of the usage's tokens that were sound, at prices of their own. */
  audio?: { input?: number; cachedInput?: number; output?: number }
  /** Those of the output's tokens that were pictures. */
  imageOutput?: number
  /** Work that is billed, though the usage leaves it out. */
  uncounted?: ({ usage: Usage } & Billing)[]
  /** Output tokens of the call itself that the usage leaves out. Their rate may depend on its prompt. */
  uncountedOutput?: number
  /** The service tier that answered, such as `flex` or `priority`. */
  tier?: string
  /** What the host says that the call cost, in US dollars. */
  billedUsd?: number
  /** The request's model, where a gateway or router's reply may spell it another way. */
  askedModel?: string
}

/** What the model answered. */
export interface Reply extends Billing {
  /** The response's, else the request's. */
  model?: string
  /** Absent when the provider turned the call down, or the body is not understood. */
  text?: string
  toolCalls: ToolCall[]
  usage: Usage
  finishReason?: string
  /** Why the model or a filter declined, in the provider's words. */
  refusal?: string
  /** An error status, an error inside a 200 body or stream, or a 200 that holds no answer. */
  error?: string
  /** The work goes on in the background, and a later request fetches the answer. */
  pending?: boolean
  /** The body is understood as a stream of this format, and stops before the model finished. */
  cut?: boolean
}

/** A user's price for a model, in US dollars per million tokens. */
export interface Price {
  input: number
  output?: number
  cachedInput?: number
  cacheWrite?: number
}

/** A response body, taken apart. */
export interface Payload {
  /** The whole body, or one object per event. */
  events: Record<string, unknown>[]
  streamed: boolean
  /** The stream closed with `[DONE]`. */
  done: boolean
}

/** One wire format. */
export interface Reader {
  api: string
  /** The end of its URL path. */
  path: RegExp
  /** Whether a request to that path has this format's shape. */
  fits(body: Record<string, unknown>): boolean
  prompt(body: Record<string, unknown>, path: string, headers: Record<string, string>): Prompt
  /** `undefined` if the body is not of this format. */
  reply(payload: Payload): Reply | undefined
}
