import { hash } from 'node:crypto'
import { rememberMedia } from './recent-media.js'

/** Base64 text from this length on is kept out of the cassette's text. */
export const mediaLength = 16 * 1024

export function sha256(data: string | Uint8Array): string {
  return hash('sha256', data)
}

export function digestOf(bytes: Uint8Array): string {
  const hex = sha256(bytes)
  rememberMedia(hex, bytes)
  return `sha256:${hex}, ${bytes.length} bytes`
}

/** Splits long base64 text, or a `data:` URL of it, into parts that join back exactly. */
export function mediaOf(text: string): { prefix: string; bytes: Buffer } | undefined {
  if (text.length < mediaLength) return undefined
  const prefix = /^data:[\w.+/;=-]{0,200};base64,/.exec(text)?.[0] ?? ''
  const base64 = text.slice(prefix.length)
  if (/[^A-Za-z0-9+/]/.test(base64.slice(0, 200))) return undefined
  const bytes = Buffer.from(base64, 'base64')
  return bytes.toString('base64') === base64 ? { prefix, bytes } : undefined
}

/** Media in a request is never replayed, only recognised, so its digest is enough. */
export function withoutMedia(text: string): string {
  const media = mediaOf(text)
  return media ? `${media.prefix}[${digestOf(media.bytes)}]` : text
}
