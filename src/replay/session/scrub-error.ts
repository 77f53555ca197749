import { scrubber } from '../../cassette/secrets/finder.js'
import type { Session } from './session.js'

/** Takes secrets out of an error that is about to be printed, such as a 401 that echoes the key. */
export function scrubError<T>(session: Session, error: T): T {
  const clean = scrubber(session.secretFinder())
  const seen = new Set<object>()
  // Errors are changed in place, to keep their class; what they point to may be the app's own.
  const visit = (value: unknown, depth: number): unknown => {
    if (typeof value === 'string') return clean(value)
    if (typeof value !== 'object' || value === null || seen.has(value) || depth > 6) return value
    seen.add(value)
    const isError = 'message' in value && 'stack' in value
    const isData = Array.isArray(value) || value.constructor?.name === 'Object'
    if (!isError && !isData) return value
    let target: object = value
    for (const key of Object.getOwnPropertyNames(value)) {
      const descriptor = Object.getOwnPropertyDescriptor(value, key)
      if (descriptor?.get && key !== 'stack') continue
      const before: unknown = Reflect.get(value, key)
      const after = visit(before, depth + 1)
      if (Object.is(after, before)) continue
      if (!isError && target === value) target = Array.isArray(value) ? [...value] : { ...value }
      Reflect.set(target, key, after)
    }
    return target
  }
  return visit(error, 0) as T
}
