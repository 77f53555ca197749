import { scrub } from '../cassette/secrets/finder.js'
import { cleanClip } from '../run/printable.js'
import { currentScope } from '../run/scope.js'

/** The start of a text, for a reason. */
export function excerpt(text: string, length: number): string {
  if (text.length <= length) return text
  const recorder = currentScope()?.recorder
  return cleanClip(text, length, (start) => recorder?.scrubbed?.(start) ?? scrub(start))
}
