import { createParser } from 'eventsource-parser'
import { decodeFrames } from './event-stream.js'
import { type Fields, fields, items, parsed, text } from './fields.js'
import type { Payload, WireResponse } from './wire.js'

/** Takes apart JSON, a JSON array, server-sent events, JSON lines or AWS frames. */
export function payloadOf({ body, contentType = '' }: WireResponse): Payload {
  const one = (json: unknown): Payload => ({
    events: [fields(json)],
    streamed: /ndjson/i.test(contentType),
    done: false,
  })
  if ('json' in body) return one(body.json)
  if (/amazon\.eventstream/i.test(contentType)) return stream(awsEvents(body))
  const source = new TextDecoder().decode(body).trimStart()
  if (source.startsWith('[')) return stream(arrayEvents(source))
  if (source.startsWith('{')) {
    const whole = parsed(source)
    if (whole) return one(whole)
    return stream(source.split('\n').flatMap((line) => eventOf(line)))
  }
  const payload = stream([])
  const parser = createParser({
    onEvent({ event, data }) {
      if (data.trim() === '[DONE]') payload.done = true
      const [json] = eventOf(data)
      if (event === 'error') payload.events.push({ error: json?.error ?? json ?? data })
      else if (json) payload.events.push(event && !json.type ? { ...json, type: event } : json)
    },
  })
  // Some servers leave out the blank line after the last event.
  parser.feed(`${source}\n\n`)
  return { ...payload, streamed: payload.events.length > 0 || /event-stream/i.test(contentType) }
}

function stream(events: Fields[]): Payload {
  return { events, streamed: true, done: false }
}

function eventOf(source: string): Fields[] {
  const json = parsed(source)
  return typeof json === 'object' && json !== null ? [fields(json)] : []
}

/** The whole items of a streamed array, which may have been cut. */
function arrayEvents(source: string): Fields[] {
  const whole = parsed(source)
  if (whole) return items(whole)
  let depth = 0
  let end = 0
  let quoted = false
  for (let at = 0; at < source.length; at++) {
    const char = source[at]
    if (char === '\\') at++
    else if (char === '"') quoted = !quoted
    else if (!quoted && char === '{') depth++
    else if (!quoted && char === '}' && --depth === 0) end = at + 1
  }
  return items(parsed(`${source.slice(0, end)}]`))
}

/** Each frame as `{ [event type]: payload }`; InvokeModel's frames as the model's own events. */
function awsEvents(body: Uint8Array): Fields[] {
  return decodeFrames(body).flatMap(({ headers, payload }): Fields[] => {
    const json = fields(parsed(new TextDecoder().decode(payload)))
    const failure = headers[':exception-type'] ?? headers[':error-code']
    if (failure) return [{ error: text(json.message) ?? headers[':error-message'] ?? failure }]
    const type = headers[':event-type'] ?? ''
    if (type !== 'chunk') return [{ [type]: json }]
    return eventOf(Buffer.from(text(json.bytes) ?? '', 'base64').toString())
  })
}
