import { printable } from '../run/printable.js'
import type { LlmSpan, Span } from '../run/span.js'

/** What is wrong with a model call that was not read, in a sentence. */
export function whyUnread({ name, api }: LlmSpan): string {
  return api === undefined
    ? `${printable(name)} looks like a model call, in a format that frozen-eval cannot read.`
    : `The reply from ${printable(name)} holds no finished answer in the ${api} format.`
}

/** Why the tools that a run's models asked for are not known, with the remedy, if they are not. */
export function whyToolCallsUnknown(spans: readonly Span[]): string | undefined {
  const span = spans.find((one): one is LlmSpan => one.kind === 'llm' && one.unread === true)
  return (
    span &&
    `The tool calls are unknown. ${whyUnread(span)} Give the calls yourself, as in ` +
      "fe.score(output, { toolCalls }), or use the provider's OpenAI-compatible route."
  )
}

/** A call from the wire that has no reader is named by its method and path. */
export const isRoute = (name: string): boolean => /^[A-Z]+ \//.test(name)

/** A call such as a rerank or a moderation, which has no usage that we read and cannot ask for a tool. */
export const isUnmetered = (span: Span): boolean =>
  span.kind === 'llm' && !span.api && !span.unread && isRoute(span.name)

export const toLeaveOut = (route: string): string =>
  `To count it as free, set the option  prices: { ${printable(JSON.stringify(route))}: { input: 0 } }`
