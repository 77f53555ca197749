import type { Message, ToolCall } from '../run/span.js'

/** A call that should have been made. With no `args`, any arguments will do. */
export interface ExpectedTool {
  name: string
  args?: unknown
}

/** An http(s) or `data:` URL, a file path, or the bytes. */
export type Media = string | URL | Uint8Array

export type Image = Media

/** What a metric may need beside the output. `0`, `false` and `''` are values, not gaps. */
export interface Sample {
  input?: unknown
  expected?: unknown
  /** Retrieved passages, best first. */
  context?: string | readonly string[]
  /** The conversation before `input`. */
  history?: readonly Message[]
  /** Defaults to the run's. */
  toolCalls?: readonly ToolCall[]
  expectedTools?: readonly (ExpectedTool | string)[]
  images?: readonly Image[]
  /** Recordings: WAV, MP3, FLAC, Ogg, AAC, M4A or WebM. */
  audio?: Media | readonly Media[]
  /** PDFs. */
  documents?: Media | readonly Media[]
  metadata?: Record<string, unknown>
}

/** An output with its right label, for a judge to learn from. Other fields, such as `id`, are not read. */
export interface Example extends Sample {
  output: unknown
  /** One of the metric's choices, or plainly `'pass'` or `'fail'` (`true` or `false`). */
  label: string | boolean
  /** Why that label is right. */
  reason?: string
}
