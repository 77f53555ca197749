// How a span says that its instrumentation left something out.
import type { LlmSpan, Span } from '../../run/span.js'

/** Ends the `api` of a call whose instrumentation drops the tool calls of a reply that also has text. */
export const textOnly = '-responses'

export const isTextOnly = ({ api }: LlmSpan): boolean =>
  api === `langfuse${textOnly}` || api === `otel${textOnly}`

/** Starts the name of a tool span that says only what class its tool has. */
export const unnamedTool = 'unnamed '

export const isUnnamedTool = ({ kind, name }: Span): boolean =>
  kind === 'tool' && name.startsWith(unnamedTool)
