import { scrub } from '../cassette/secrets/finder.js'
import { clip } from '../run/printable.js'
import { currentScope } from '../run/scope.js'

/** The start of a text, for a reason. Its secrets go first, since half of one would not be found later. */
export function excerpt(text: string, length: number): string {
  if (text.length <= length) return text
  const start = text.slice(0, length + 10_000)
  return clip(currentScope()?.recorder.scrubbed?.(start) ?? scrub(start), length)
}
