// How a span says that its instrumentation left something out.
import type { LlmSpan, Span } from '../../run/span.js'

/** The `api` of a call whose instrumentation drops the tool calls of a reply that also has text. */
export const textOnlyApi = { langfuse: 'langfuse-responses', otel: 'otel-responses' }

export const isTextOnly = ({ api }: LlmSpan): boolean =>
  api === textOnlyApi.langfuse || api === textOnlyApi.otel

/** Starts the name of a tool span that says only what class its tool has. */
export const unnamedTool = 'unnamed '

export const isUnnamedTool = ({ kind, name }: Span): boolean =>
  kind === 'tool' && name.startsWith(unnamedTool)
