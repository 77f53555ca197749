// Builds OTLP JSON for cases that the instrumentations at hand do not produce.
import { defineMetric } from '../../src/metrics/metric.js'

const anyValue = (value) => {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } }
  if (Number.isInteger(value)) return { intValue: `${value}` }
  if (typeof value === 'number') return { doubleValue: value }
  return { stringValue: typeof value === 'string' ? value : JSON.stringify(value) }
}

const nanoseconds = (ms) => `${(1_767_225_600_000n + BigInt(ms)) * 1_000_000n}`

export function span(
  id,
  attributes,
  { parent, trace = 1, from = id, to = from + 1, ...more } = {},
) {
  const hex = (number, length) => number?.toString(16).padStart(length, '0')
  return {
    traceId: hex(trace, 32),
    spanId: hex(id, 16),
    parentSpanId: hex(parent, 16),
    name: `span ${id}`,
    startTimeUnixNano: nanoseconds(from),
    endTimeUnixNano: nanoseconds(to),
    attributes: Object.entries(attributes).map(([key, value]) => ({ key, value: anyValue(value) })),
    ...more,
  }
}

export const otlp = (...spans) => ({ resourceSpans: [{ scopeSpans: [{ spans }] }] })

export const said = (role, content) => ({ role, parts: [{ type: 'text', content }] })

export const chat = (question, answer, more = {}) => ({
  'gen_ai.operation.name': 'chat',
  'gen_ai.request.model': 'gpt-4o-mini',
  'gen_ai.usage.input_tokens': 100,
  'gen_ai.usage.output_tokens': 20,
  ...(question && { 'gen_ai.input.messages': JSON.stringify([said('user', question)]) }),
  ...(answer && { 'gen_ai.output.messages': JSON.stringify([said('assistant', answer)]) }),
  ...more,
})

export const says = (word) =>
  defineMetric({
    name: 'says',
    measure: ({ text }) => ({ score: text.includes(word), reason: `It said: ${text}` }),
  })()

export const statuses = ({ result }) => result.metrics.map(({ status }) => status)
