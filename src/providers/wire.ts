import type { Message, ToolCall, ToolDefinition, Usage } from '../run/span.js'

export interface WireRequest {
  method: string
  url: string
  /** The parsed body, if it was JSON. */
  json?: unknown
}

export interface WireResponse {
  status: number
  contentType?: string
  /** Decompressed. It may stop anywhere, if the stream was cut. */
  body: Uint8Array
}

/** What a request asks of the model. */
export interface Prompt {
  model?: string
  messages?: Message[]
  tools?: ToolDefinition[]
}

/** What the model answered. */
export interface Reply {
  /** The response's, else the request's. */
  model?: string
  /** Absent when the provider turned the call down, or the body is not understood. */
  text?: string
  toolCalls: ToolCall[]
  usage: Usage
  /** Billed at a price of their own; already counted in `usage.inputTokens`. */
  cacheWriteTokens?: number
  finishReason?: string
  /** An error status, or an error inside a 200 body or stream. */
  error?: string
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
  prompt(body: Record<string, unknown>, path: string): Prompt
  /** `undefined` if the body is not of this format. */
  reply(payload: Payload): Reply | undefined
}
