import { isExchange, isRecording, type StoredSpan } from '../../../cassette/format/cassette.js'
import { withBadJson } from './bad-json.js'
import type { Fault } from './fault.js'

/** Whether the call could go wrong in this way. */
export function fits(fault: Fault, span: StoredSpan): boolean {
  if (fault === 'tool-error') return span.kind === 'tool'
  if (!isRecording(span) || !isExchange(span)) return false
  if (fault === 'cut') return Boolean(span.response?.events?.length)
  return fault !== 'bad-json' || withBadJson(span) !== undefined
}

/** What a fault needs, for the error when no call has it. */
export function needOf(fault: Fault): string {
  if (fault === 'tool-error') return 'a call to a function wrapped in tool() or wrapTools()'
  if (fault === 'cut') return 'a streamed response'
  if (fault === 'bad-json') return "a model's answer that calls a tool or is JSON"
  return 'a model call or an HTTP request'
}
