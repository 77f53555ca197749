import { scrubber } from '../../../../cassette/secrets/finder.js'
import { printable } from '../../../../run/printable.js'

const textsRemembered = 5000

/** Copies data with no secret, control character or mark that reorders text in any string. */
export function cleaner(): <T>(data: T) => T {
  const scrub = scrubber()
  // Rows repeat their prompts and names, and sides their inputs.
  const known = new Map<string, string>()
  const clean = (value: unknown): unknown => {
    if (typeof value === 'string') {
      if (known.size > textsRemembered) known.clear()
      if (!known.has(value)) known.set(value, printable(scrub(value)))
      return known.get(value)
    }
    if (typeof value !== 'object' || value === null) return value
    if (Array.isArray(value)) return value.map(clean)
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [clean(key), clean(part)]))
  }
  return clean as <T>(data: T) => T
}
