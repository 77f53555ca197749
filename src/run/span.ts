/** `args` is parsed JSON, or the model's own text where that was not valid JSON. */
export interface ToolCall {
  name: string
  args: unknown
}

/** What a provider did not report is `undefined`, never 0. */
export interface Usage {
  /** All prompt tokens, cached ones included. */
  inputTokens?: number
  /** Includes reasoning. */
  outputTokens?: number
  /** Cache reads only. */
  cachedInputTokens?: number
  reasoningTokens?: number
}

/** One turn of a conversation, as text. */
export interface Message {
  role: 'system' | 'user' | 'assistant' | 'tool'
  content: string
  toolCalls?: ToolCall[]
}

/** A tool as it was offered to the model. */
export interface ToolDefinition {
  name: string
  description?: string
  /** JSON Schema of the arguments. */
  parameters?: unknown
}

interface SpanBase {
  name: string
  /** Index in `run.spans` of the step or tool that this span ran inside. */
  parent?: number
  /** Recorded time since the run began. */
  startMs?: number
  durationMs?: number
  /** Set when it threw, was refused or broke off. */
  error?: string
  /** The app gave up on it before any answer came, as on a time-out. */
  aborted?: true
}

/** What a span paid a model. */
export interface Spend {
  model?: string
  usage?: Usage
  costUsd?: number
}

export interface LlmSpan extends SpanBase, Spend {
  kind: 'llm'
  /** The wire format, such as `openai-chat`. Absent if no reader knows it, or the span was recorded by hand. */
  api?: string
  /** The prompt, system text first. */
  messages?: Message[]
  tools?: ToolDefinition[]
  text?: string
  toolCalls: ToolCall[]
  usage: Usage
  finishReason?: string
  /** Why the model or a filter declined, in the provider's words. */
  refusal?: string
  /** The reply could not be read, so an empty `toolCalls` does not mean that it asked for none. */
  unread?: true
}

export interface ToolSpan extends SpanBase {
  kind: 'tool'
  /** The function's one argument; `{}` for none, and an array for several. */
  args: unknown
  result?: unknown
}

/** A step's own `model`, `usage` and `costUsd` are in addition to those of the spans inside it. */
export interface StepSpan extends SpanBase, Spend {
  kind: 'step'
  metadata?: Record<string, unknown>
}

export interface HttpSpan extends SpanBase {
  kind: 'http'
  method: string
  url: string
  status?: number
}

/** Named after the metric that asked. */
export interface JudgeSpan extends SpanBase, Spend {
  kind: 'judge'
  verdict?: unknown
}

export type Span = LlmSpan | ToolSpan | StepSpan | HttpSpan | JudgeSpan
