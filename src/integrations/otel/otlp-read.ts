import { type Fields, fieldsOf, isFields, listOf, numberOf, stringOf } from './values.js'

/** A span event or a log record. */
export interface OtlpEvent {
  name?: string
  time: number
  attributes: Fields
  body?: unknown
}

export interface OtlpSpan {
  traceId: string
  id: string
  parentId?: string
  name: string
  /** Milliseconds since 1970. */
  start: number
  durationMs?: number
  error?: string
  attributes: Fields
  /** How many attributes the SDK left out, at its limit. */
  droppedAttributes: number
  resource: Fields
  /** The name of the instrumentation that made it. */
  scope?: string
  events: OtlpEvent[]
}

export interface OtlpLog extends OtlpEvent {
  traceId: string
  spanId: string
}

/** The spans and logs of one export request. Throws a plain error if the value is not one. */
export function readOtlp(value: unknown): { spans: OtlpSpan[]; logs: OtlpLog[] } {
  // Jaeger's and Tempo's query APIs wrap the request.
  const outer = fieldsOf(value)
  const request = fieldsOf(outer.result ?? outer.trace ?? outer)
  const traces = field(request, 'resourceSpans') ?? request.batches
  const logs = field(request, 'resourceLogs')
  const empty = isFields(value) && Object.keys(value).length === 0
  if (![traces, logs, field(request, 'resourceMetrics')].some(Array.isArray) && !empty) {
    throw new Error(
      'this is not OTLP JSON: it has no "resourceSpans" or "resourceLogs" list. Use what the ' +
        "Collector's file exporter writes, or the body of an OTLP/HTTP JSON request.",
    )
  }
  return {
    spans: objectsIn(traces, 'resourceSpans').flatMap((group) => {
      const resource = attributesOf(fieldsOf(field(group, 'resource')).attributes)
      const scopes = field(group, 'scopeSpans') ?? field(group, 'instrumentationLibrarySpans')
      return objectsIn(scopes, 'scopeSpans').flatMap((one) => {
        const scope = stringOf(fieldsOf(one.scope ?? field(one, 'instrumentationLibrary')).name)
        return objectsIn(one.spans, 'spans').map((span) => ({ ...spanOf(span, resource), scope }))
      })
    }),
    logs: listOf(logs)
      .flatMap((group) => listOf(field(group, 'scopeLogs')))
      .flatMap((scope) => listOf(field(scope, 'logRecords')))
      .map((log) => ({
        ...eventOf(log),
        traceId: idOf(field(log, 'traceId')) ?? '',
        spanId: idOf(field(log, 'spanId')) ?? '',
      })),
  }
}

// Read as empty, a list of the wrong shape would lose its spans without a word.
function objectsIn(list: unknown, name: string): Fields[] {
  if (list === undefined || list === null) return []
  if (Array.isArray(list) && list.every(isFields)) return list
  throw new Error(`"${name}" must be a list of objects, as OTLP has it.`)
}

function spanOf(span: unknown, resource: Fields): OtlpSpan {
  const name = stringOf(field(span, 'name')) ?? ''
  const [traceId, id] = [idOf(field(span, 'traceId')), idOf(field(span, 'spanId'))]
  const start = nanoseconds(field(span, 'startTimeUnixNano'))
  if (traceId === undefined || id === undefined || start === undefined) {
    throw new Error(`the span "${name}" needs a traceId, a spanId and a startTimeUnixNano.`)
  }
  const end = nanoseconds(field(span, 'endTimeUnixNano'))
  const attributes = attributesOf(field(span, 'attributes'))
  const events = listOf(field(span, 'events')).map(eventOf)
  const { code, message } = fieldsOf(field(span, 'status'))
  const type = stringOf(attributes['error.type'])
  const thrown = events.findLast((event) => event.name === 'exception')?.attributes
  const cause = stringOf(message) ?? stringOf(thrown?.['exception.message']) ?? type ?? 'error'
  return {
    traceId,
    id,
    parentId: idOf(field(span, 'parentSpanId')),
    name,
    start: Number(start / 1000n) / 1000,
    durationMs: end !== undefined && end >= start ? Number(end - start) / 1e6 : undefined,
    error: /^(2|(STATUS_CODE_)?ERROR)$/i.test(String(code)) || type ? cause : undefined,
    attributes,
    droppedAttributes: numberOf(field(span, 'droppedAttributesCount')) ?? 0,
    resource,
    events,
  }
}

function eventOf(event: unknown): OtlpEvent {
  const attributes = attributesOf(field(event, 'attributes'))
  const time =
    numberOf(field(event, 'timeUnixNano')) || numberOf(field(event, 'observedTimeUnixNano'))
  return {
    name:
      stringOf(field(event, 'name')) ??
      stringOf(field(event, 'eventName')) ??
      stringOf(attributes['event.name']),
    time: time ?? 0,
    attributes,
    body: anyValue(field(event, 'body')),
  }
}

/** Protobuf's own JSON printers may keep the snake_case names. */
function field(parent: unknown, name: string): unknown {
  const fields = fieldsOf(parent)
  return fields[name] ?? fields[name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)]
}

/** Hex by the specification, base64 from those same printers. */
function idOf(value: unknown): string | undefined {
  const id = stringOf(value)?.trim() ?? ''
  const hex = /^[\w+/-]+=+$/.test(id) ? Buffer.from(id, 'base64').toString('hex') : id.toLowerCase()
  return /^0*$/.test(hex) ? undefined : hex
}

function nanoseconds(value: unknown): bigint | undefined {
  if (typeof value === 'string' && /^\d{1,20}$/.test(value)) return BigInt(value)
  const number = numberOf(value)
  return number !== undefined && number >= 0 && number < 2 ** 64
    ? BigInt(Math.round(number))
    : undefined
}

function attributesOf(list: unknown): Fields {
  if (list !== undefined && list !== null && !Array.isArray(list)) {
    throw new Error('"attributes" must be a list of { key, value }, as OTLP has it.')
  }
  const pairs = listOf(list).map((pair) => [field(pair, 'key'), anyValue(field(pair, 'value'))])
  return Object.fromEntries(pairs)
}

function anyValue(value: unknown): unknown {
  const text = field(value, 'stringValue')
  if (text !== undefined && text !== null) return text
  const list = field(value, 'arrayValue')
  if (list) return listOf(field(list, 'values')).map(anyValue)
  const map = field(value, 'kvlistValue')
  if (map) return attributesOf(field(map, 'values'))
  const number = numberOf(field(value, 'intValue') ?? field(value, 'doubleValue'))
  return number ?? field(value, 'boolValue') ?? field(value, 'bytesValue') ?? undefined
}
