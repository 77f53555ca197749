import { createHash } from 'node:crypto'
import { FrozenEvalError } from '../../run/error.js'
import type { Attributes, OutSpan } from './out-spans.js'
import { quoted, request, type Service } from './request.js'
import { fieldsOf, numberOf } from './values.js'

/** The same parts always give the same id, so that sending again replaces. */
export function hashId(length: number, ...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, length)
}

export const spanId = (traceId: string, index: number): string => hashId(16, traceId, index)

export function encodeSpans(traceId: string, spans: OutSpan[]): object[] {
  return spans.map((span, index) => {
    const attributes = encodeAttributes(span.attributes)
    return {
      traceId,
      spanId: spanId(traceId, index),
      parentSpanId: span.parent === undefined ? undefined : spanId(traceId, span.parent),
      name: span.name,
      kind: span.client ? 3 : 1,
      startTimeUnixNano: nanoseconds(span.start),
      endTimeUnixNano: nanoseconds(span.end),
      attributes,
      events: span.event
        ? [{ name: span.event, timeUnixNano: nanoseconds(span.end), attributes }]
        : [],
      status: span.error === undefined ? {} : { code: 2, message: span.error },
    }
  })
}

/** Posts spans as OTLP/HTTP JSON. A receiver that keeps only some of them is an error. */
export async function postSpans(service: Service, url: URL, spans: object[]): Promise<void> {
  const resource = {
    attributes: encodeAttributes({
      'service.name': process.env.OTEL_SERVICE_NAME || 'frozen-eval',
    }),
  }
  const body = {
    resourceSpans: [{ resource, scopeSpans: [{ scope: { name: 'frozen-eval' }, spans }] }],
  }
  const { rejectedSpans, errorMessage } = fieldsOf(
    fieldsOf(await request(service, url, body)).partialSuccess,
  )
  if (!numberOf(rejectedSpans)) return
  throw new FrozenEvalError(
    'service',
    `${service.name} rejected ${rejectedSpans} of ${spans.length} spans: ${quoted(errorMessage)}`,
  )
}

const nanoseconds = (ms: number): string => `${BigInt(Math.round(ms * 1000)) * 1000n}`

function encodeAttributes(attributes: Attributes): object[] {
  return Object.entries(attributes).map(([key, value]) => ({ key, value: encodeValue(value, key) }))
}

function encodeValue(value: Attributes[string], key: string): object {
  if (Array.isArray(value))
    return { arrayValue: { values: value.map((item) => encodeValue(item, key)) } }
  if (typeof value === 'boolean') return { boolValue: value }
  if (typeof value !== 'number') return { stringValue: value }
  // A score of 1 and a score of 0.5 must have one type, or a backend files them apart.
  const whole = /(tokens|status_code)$/.test(key) && Number.isInteger(value)
  return whole ? { intValue: `${value}` } : { doubleValue: value }
}
