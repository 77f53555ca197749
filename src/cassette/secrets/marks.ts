import { sha256 } from '../format/media.js'

/** A stretch of text to take out. */
export interface Found {
  start: number
  end: number
  replacement: string
}

/** Survives URL and JSON encoding, so a replayed token that the app sends back still matches. */
export const redacted = '__REDACTED__'

/** Either mark. */
export const anyMark = /(__REDACTED(?:_[0-9A-F]{6})?__)/

/**
 * The mark for what only might be a credential. If it is data, another value must not match it, so
 * the mark carries 24 bits of its hash: enough to tell two apart, too few to give a key away.
 */
export function markOf(value: string): string {
  return `__REDACTED_${sha256(value).slice(0, 6).toUpperCase()}__`
}

/** What a placeholder is stored as where its value was a JSON number. */
export function forNumber(placeholder: string): string {
  return `${placeholder} as a number`
}

export function isGuess(mark: string): boolean {
  return mark !== redacted && anyMark.test(mark)
}
