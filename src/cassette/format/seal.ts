// git merges two edits of one prompt line by line, and a search and replace reaches cassettes too.
// Either leaves an answer beside a call that was never made. A seal ties the two together.
import { crc32 } from 'node:zlib'
import { isRecording, type Recording, type StoredSpan } from './cassette.js'

/** The digests of the objects seen so far, which an agent's turns share. */
export type Digests = Map<object, number>

/**
 * A digest of the call, then one of its answer. Only the first is checked, so an answer may be edited.
 * The second makes git see a conflict here whenever it sees one in the answer. A broken seal stays so.
 */
export function sealOf(span: StoredSpan, digests: Digests): string | null {
  if (!isRecording(span)) return null
  const hex = (value: unknown): string =>
    (digestOf(value, digests) >>> 0).toString(16).padStart(8, '0')
  return span.brokenSeal ?? `${hex(askedIn(span))}-${hex(answerIn(span)).slice(4)}`
}

/** Whether the call in a span that was just read is the one that was sealed. */
export function isSealed(span: Recording, seal: string, digests: Digests): boolean {
  return (Number.parseInt(seal, 16) | 0) === digestOf(askedIn(span), digests)
}

function askedIn(span: Recording): unknown {
  if (span.kind === 'judge') return [span.name, span.options, span.subject, span.judge]
  return span.kind === 'tool' ? [span.name, span.args, span.context] : span.request
}

function answerIn(span: Recording): unknown {
  if (span.kind === 'judge') return span.verdict
  return span.kind === 'tool' ? [span.result, span.yields, span.thrown] : span.response
}

// Digests are signed until they are spelled, since V8 must allocate a larger number.
function mix(digest: number, part: number): number {
  const spread = Math.imul(digest ^ part, 0x9e3779b1)
  return spread ^ (spread >>> 15)
}

function digestOfText(text: string, seed: number): number {
  // From about here on, a call into native code pays.
  if (text.length > 100) return mix(seed, crc32(text) | 0)
  let digest = seed
  for (let i = 0; i < text.length; i++) digest = mix(digest, text.charCodeAt(i))
  return mix(digest, text.length)
}

// Not a hash of the JSON: a formatter may sort the keys, and an agent's turns share most of theirs.
function digestOf(value: unknown, digests: Digests): number {
  if (typeof value === 'string') return digestOfText(value, 0x10001)
  if (typeof value !== 'object' || value === null)
    return digestOfText(JSON.stringify(value ?? null), 0x20002)
  let digest = digests.get(value)
  if (digest !== undefined) return digest
  digest = Array.isArray(value) ? 0x30003 : 0x40004
  if (Array.isArray(value)) for (const item of value) digest = mix(digest, digestOf(item, digests))
  else {
    for (const key of Object.keys(value)) {
      const child = (value as Record<string, unknown>)[key]
      if (child !== undefined) digest = (digest + digestOfText(key, digestOf(child, digests))) | 0
    }
  }
  digests.set(value, digest)
  return digest
}
