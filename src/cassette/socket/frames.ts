import type { StoredExchange, StoredFrame } from '../format/cassette.js'
import { parseExactly, parseJson, printJson } from '../format/exact-json.js'
import { isObject, type Json, mapChildren } from '../format/json.js'
import { digestOf } from '../format/media.js'
import { utf8 } from '../format/utf8.js'

export type Side = StoredFrame['from']

/** Text, bytes or the end. As for `CloseEvent`, 1005 is a close with no code and 1006 a lost connection. */
export type Message = string | Buffer | Close
export type Close = NonNullable<StoredFrame['close']>

export const isClose = (message: Message): message is Close =>
  typeof message === 'object' && 'code' in message

export interface Said {
  from: Side
  message: Message
  /** The pause before it. */
  waitMs?: number
  made?: StoredFrame['made']
}

const what = 'A WebSocket frame'

/** What the client sends is never replayed, only recognised, so a digest of its media is enough. */
export function clientFrame(message: Message): StoredFrame {
  const from = 'client'
  if (isClose(message)) return { from, close: message }
  const text = textOf(message)
  if (text === undefined) return { from, digest: digestOf(message as Buffer) }
  const json = parseJson(text, what)
  const body =
    json === undefined
      ? { text: mediaIn(text, '', '') ? digestText(Buffer.from(text, 'base64')) : text }
      : { json: mapMedia(json, digestText) }
  return { from, ...(typeof message !== 'string' && { binary: true }), ...body }
}

const digestText = (bytes: Buffer): string => `[${digestOf(bytes)}]`

/** The server's media goes, end to end, into one run of bytes. A frame keeps only the lengths. */
export function storedFrames(all: readonly Said[]): Pick<StoredExchange, 'frames' | 'media'> {
  const media: Buffer[] = []
  const frames = all.map(({ from, message, waitMs, made }) => ({
    ...(from === 'client' ? clientFrame(message) : serverFrame(message, media)),
    ...(made && { made }),
    ...(waitMs && { waitMs }),
  }))
  const bytes = Buffer.concat(media)
  return { frames, ...(bytes.length > 0 && { media: bytes.toString('base64') }) }
}

function serverFrame(message: Message, media: Buffer[]): StoredFrame {
  const from = 'server'
  if (isClose(message)) return { from, close: message }
  const text = textOf(message)
  if (text === undefined) {
    media.push(message as Buffer)
    return { from, bytes: message.length }
  }
  const head = { from, ...(typeof message !== 'string' && { binary: true }) } as const
  const parsed = parseExactly(text, what)
  if (!parsed) return { ...head, text }
  const lengths: Record<string, number> = {}
  const json = mapMedia(parsed.json, (bytes, pointer) => {
    media.push(bytes)
    lengths[pointer] = bytes.length
    return ''
  })
  return { ...head, ...parsed, json, ...(json !== parsed.json && { media: lengths }) }
}

/** How many bytes of its socket's media a frame takes. */
export function mediaBytes({ bytes = 0, media = {} }: StoredFrame): number {
  return Object.values(media).reduce((sum, length) => sum + length, bytes)
}

/** A server's frame as it went over the wire. `media` starts at its own. */
export function messageOf(frame: StoredFrame, media: Buffer): Message {
  if (frame.close) return frame.close
  if (frame.bytes !== undefined) return media.subarray(0, frame.bytes)
  const filled = new Map<string, string>()
  let at = 0
  for (const [pointer, length] of Object.entries(frame.media ?? {})) {
    filled.set(pointer, media.toString('base64', at, at + length))
    at += length
  }
  const json = frame.media
    ? visit(frame.json as Json, (text, pointer) => filled.get(pointer) ?? text)
    : frame.json
  const text = json === undefined ? (frame.text ?? '') : printJson(json, frame.layout)
  return frame.binary ? Buffer.from(text) : text
}

/** Some services, such as Gemini Live, put their JSON in binary frames. */
export function textOf(message: Message): string | undefined {
  if (typeof message === 'string') return message
  const text = !isClose(message) && message[0] === 0x7b ? utf8(message) : undefined
  return text?.trimEnd().endsWith('}') ? text : undefined
}

function mapMedia(json: Json, map: (bytes: Buffer, pointer: string) => string): Json {
  const type = isObject(json) && typeof json.type === 'string' ? json.type : ''
  return visit(json, (text, pointer) =>
    mediaIn(text, pointer, type) ? map(Buffer.from(text, 'base64'), pointer) : text,
  )
}

/** A word can be valid base64, so the less its place says, the longer it has to be. */
function mediaIn(text: string, pointer: string, type: string): boolean {
  const key = pointer.slice(pointer.lastIndexOf('/') + 1)
  const certain = /^(?:delta|audio)$/.test(key) && /audio(?:\.delta|_buffer\.append)$/.test(type)
  const likely = /^(?:\w*audio\w*|payload|chunk)$|(?:inline_?data|audio|media\w*\/\d+)\/data$/i
  const least = certain ? 4 : likely.test(key) || likely.test(pointer) ? 32 : 512
  if (text.length < least || /^[0-9a-f]{32,}$/.test(text)) return false
  return Buffer.from(text, 'base64').toString('base64') === text
}

function visit(value: Json, map: (text: string, pointer: string) => string, pointer = ''): Json {
  if (typeof value === 'string') return map(value, pointer)
  return mapChildren(value, (child, key) =>
    visit(child, map, `${pointer}/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`),
  )
}
