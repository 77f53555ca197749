import { textIfAny } from '../../metrics/text-of.js'
import { encodeSpans } from '../otel/otlp-write.js'
import { type Attributes, cleaned } from '../otel/out-spans.js'

interface Call {
  name: string
  startedAt: Date
  durationMs?: number
  input?: unknown
  output?: unknown
  error?: string
}

/** A trace of one span, for scores that have no trace to belong to yet. */
export function rootSpan(traceId: string, call: Call, more: Attributes = {}): object[] {
  const { name, error, durationMs = 0 } = call
  const start = call.startedAt.getTime()
  const attributes = {
    'langfuse.trace.name': name,
    'langfuse.observation.type': 'span',
    'langfuse.observation.input': textIfAny(call.input),
    'langfuse.observation.output': textIfAny(call.output),
    ...more,
  }
  return encodeSpans(traceId, [
    cleaned({ name, start, end: start + durationMs, error, attributes }),
  ])
}
