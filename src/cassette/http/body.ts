import { decodeFrames, encodeFrames } from '../../providers/event-stream.js'
import { FrozenEvalError } from '../../run/error.js'
import type { StoredBody, StoredEvent } from '../format/cassette.js'
import { parseExactly, parseJson, printJson } from '../format/exact-json.js'
import { limits } from '../format/limits.js'
import { bufferOf, utf8 } from '../format/utf8.js'

export interface BodyOptions {
  /** The bytes stop wherever the stream was left. */
  cut?: boolean
  /** Parse all that can be parsed, even where printing it back would change the bytes. */
  loosely?: boolean
}

type Parse = typeof parseExactly

const what = 'A response body'

const parseLoosely: Parse = (text) => {
  const json = parseJson(text, what)
  return json === undefined ? undefined : { json }
}

/** A response body in the most readable form that still gives back the same bytes. */
export function storedBody(
  bytes: Uint8Array,
  contentType = '',
  options: BodyOptions = {},
): StoredBody {
  if (bytes.length === 0) return {}
  const parse = options.loosely ? parseLoosely : parseExactly
  const text = utf8(bytes, options.cut)
  if (text === undefined) {
    const events = /amazon\.eventstream/.test(contentType) && awsEvents(bytes, parse, options.cut)
    return events ? stream('aws', events) : { base64: bufferOf(bytes).toString('base64') }
  }
  if (/event-stream/.test(contentType) || /^(?:data|event): .*\r?\n/.test(text)) {
    const eol = /^[^\n]*\r\n/.test(text) ? '\r\n' : '\n'
    const events = pieces(text, eol + eol).map((raw) => sseEvent(raw, eol, parse, options))
    return stream(eol === '\n' ? 'sse' : 'sse-crlf', events)
  }
  const parsed = parse(text, what)
  if (parsed) return parsed
  if (!/ndjson|jsonl/.test(contentType) && !/^\{.*\}\n\{/.test(text)) return { text }
  const line = (raw: string): StoredEvent | false =>
    raw.endsWith('\n') && dataEvent(raw.slice(0, -1), parse)
  return stream(
    'lines',
    pieces(text, '\n').map((raw) => line(raw) || raw),
  )
}

function stream(framing: StoredBody['framing'], events: StoredEvent[]): StoredBody {
  if (events.length <= limits.streamEvents) return { framing, events }
  throw new FrozenEvalError(
    'cassette',
    `A stream is over the limit of ${limits.streamEvents} events. Stop reading it sooner, or let ` +
      'it through unrecorded with allowHosts.',
  )
}

/** Splits after each separator, so that the pieces join back into the text. */
function pieces(text: string, separator: string): string[] {
  const all = text.split(separator)
  const rest = all.pop()
  return [...all.map((piece) => piece + separator), ...(rest ? [rest] : [])]
}

function dataEvent(text: string, parse: Parse): Exclude<StoredEvent, string> | false {
  const parsed = parse(text, what)
  return parsed ? { data: parsed.json, ...(parsed.layout && { layout: parsed.layout }) } : false
}

const exactEvent = {
  '\n': /^(?:event: ([^\r\n]+)\n)?data: ([^\r\n]*)\n\n$/,
  '\r\n': /^(?:event: ([^\r\n]+)\r\n)?data: ([^\r\n]*)\r\n\r\n$/,
}

function sseEvent(
  raw: string,
  eol: '\n' | '\r\n',
  parse: Parse,
  options: BodyOptions,
): StoredEvent {
  let [, event, data]: (string | undefined)[] = exactEvent[eol].exec(raw) ?? []
  if (data === undefined && options.loosely) {
    event = /^event: ?(.+)/m.exec(raw)?.[1]
    data = [...raw.matchAll(/^data:(.*)/gm)].map((line) => line[1]).join('\n')
  }
  // Bare digits are a piece of a plain text, which may be an id or a secret.
  const parsed = data !== undefined && !/^\s*[\d-]/.test(data) && dataEvent(data, parse)
  return parsed ? { ...(event && { event }), ...parsed } : raw
}

function awsEvents(bytes: Uint8Array, parse: Parse, cut = false): StoredEvent[] | false {
  const frames = decodeFrames(bytes)
  const again = bufferOf(encodeFrames(frames))
  if (!again.equals(cut ? bytes.subarray(0, again.length) : bytes)) return false
  const events = frames.map(({ headers, payload }) => {
    const parsed = dataEvent(utf8(payload) ?? '', parse)
    return parsed && { headers, ...parsed }
  })
  return events.every((event) => event !== false) && events
}

/** The body as it went over the wire: one piece per event, or one in all. */
export function bodyPieces(body: StoredBody): (string | Uint8Array)[] {
  if (body.json !== undefined) return [printJson(body.json, body.layout)]
  if (body.text !== undefined) return [body.text]
  if (body.base64 !== undefined) return [Buffer.from(body.base64, 'base64')]
  const eol = body.framing === 'sse-crlf' ? '\r\n' : '\n'
  return (body.events ?? []).map((event) => {
    if (typeof event === 'string') return event
    const data = printJson(event.data, event.layout)
    if (body.framing === 'lines') return `${data}\n`
    if (body.framing === 'aws') {
      return encodeFrames([{ headers: event.headers ?? {}, payload: Buffer.from(data) }])
    }
    return `${event.event ? `event: ${event.event}${eol}` : ''}data: ${data}${eol}${eol}`
  })
}

export function bodyBytes(body: StoredBody): Buffer {
  return Buffer.concat(bodyPieces(body).map((piece) => Buffer.from(piece)))
}
