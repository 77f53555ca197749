import { decode, hasFixed64, type Message } from './protobuf.js'
import { fieldsOf, listOf } from './values.js'

// The field numbers of opentelemetry-proto, for the fields that are read.

const anyValue: Message = {
  1: ['stringValue', 'string'],
  2: ['boolValue', 'bool'],
  3: ['intValue', 'int'],
  4: ['doubleValue', 'double'],
  5: ['arrayValue', () => ({ 1: ['values', () => anyValue, true] })],
  6: ['kvlistValue', () => ({ 1: ['values', () => keyValue, true] })],
  7: ['bytesValue', 'base64'],
}
const keyValue: Message = { 1: ['key', 'string'], 2: ['value', () => anyValue] }
const attributes: Message[number] = ['attributes', () => keyValue, true]

const span: Message = {
  1: ['traceId', 'hex'],
  2: ['spanId', 'hex'],
  4: ['parentSpanId', 'hex'],
  5: ['name', 'string'],
  7: ['startTimeUnixNano', 'fixed64'],
  8: ['endTimeUnixNano', 'fixed64'],
  9: attributes,
  10: ['droppedAttributesCount', 'int'],
  11: [
    'events',
    () => ({ 1: ['timeUnixNano', 'fixed64'], 2: ['name', 'string'], 3: attributes }),
    true,
  ],
  15: ['status', () => ({ 2: ['message', 'string'], 3: ['code', 'int'] })],
}

const logRecord: Message = {
  1: ['timeUnixNano', 'fixed64'],
  5: ['body', () => anyValue],
  6: attributes,
  9: ['traceId', 'hex'],
  10: ['spanId', 'hex'],
  11: ['observedTimeUnixNano', 'fixed64'],
  12: ['eventName', 'string'],
}

// Requests of spans and of logs are numbered alike down to their records.
const scope: Message = {
  1: ['scope', () => ({ 1: ['name', 'string'] })],
  2: ['records', 'bytes', true],
}
const group: Message = {
  1: ['resource', () => ({ 1: attributes })],
  2: ['scopes', () => scope, true],
}
const request: Message = { 1: ['groups', () => group, true] }

/** Whether bytes open as a request does, with or without the length that the Collector puts first. */
export function isBinaryOtlp(bytes: Buffer): boolean {
  const head = bytes.toString('latin1', 0, 4096)
  const opens = /^(?:\0[\s\S]{3})?\n(?:[\x80-\xff]{1,4}[\0-\x7f]|[^\0\x80-\xff])[\n\cR]/.test(head)
  // JSON may open with line breaks too, but then it holds nothing except text.
  return opens && !/^\s*(?:[[{][^\0-\cH\cN-\cZ]*)?$/.test(head.replace(/[\x80-\xff]/g, 'x'))
}

/** The export requests in binary OTLP, as OTLP JSON has them. Throws a plain error if damaged. */
export function decodeOtlp(bytes: Buffer): object[] {
  return (bytes[0] === 0 ? framesOf(bytes) : [bytes]).map((message) => {
    let unread = spanStarts(message)
    const groups = listOf(decode(message, request).groups).map((one) => {
      const { resource, scopes } = fieldsOf(one)
      const recordsOf = (each: unknown): Buffer[] => listOf(fieldsOf(each).records) as Buffer[]
      const records = listOf(scopes).flatMap(recordsOf)
      for (const record of records) unread -= spanStarts(record)
      const logs = new Set(
        records.filter((record) => hasFixed64(record, 1) || hasFixed64(record, 11)),
      )
      const scopeSpans = listOf(scopes).map((each) => ({
        scope: fieldsOf(each).scope,
        spans: recordsOf(each).flatMap((record) => (logs.has(record) ? [] : decode(record, span))),
      }))
      return {
        resource,
        scopeSpans,
        scopeLogs: [{ logRecords: [...logs].map((record) => decode(record, logRecord)) }],
      }
    })
    // Damage can make a list of spans look like a field of some later version, which is skipped.
    if (unread > 0) throw new Error('a span is out of place')
    return { resourceSpans: groups, resourceLogs: groups }
  })
}

/** How often the bytes look like a span's start: a trace id, which is no text, and an id of 8 bytes. */
function spanStarts(bytes: Buffer): number {
  let count = 0
  for (let at = bytes.indexOf('\n\x10'); at >= 0; at = bytes.indexOf('\n\x10', at + 1)) {
    const idFollows = bytes[at + 18] === 0x12 && bytes[at + 19] === 8
    if (idFollows && /[\p{Cc}\ufffd]/u.test(bytes.toString('utf8', at + 2, at + 18))) count++
  }
  return count
}

function framesOf(bytes: Buffer): Buffer[] {
  const frames: Buffer[] = []
  for (let at = 0; at < bytes.length; ) {
    const end = at + 4 + (at + 4 > bytes.length ? 0 : bytes.readUInt32BE(at))
    if (end > bytes.length) throw new Error(`it ends in the middle of request ${frames.length + 1}`)
    frames.push(bytes.subarray(at + 4, end))
    at = end
  }
  return frames
}
