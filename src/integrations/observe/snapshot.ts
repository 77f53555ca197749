const mostCopies = 500

/**
 * A copy of the lists and plain objects in a value, since callers go on to change them (the reply
 * is pushed onto `messages`). Text and class instances are shared, and so is all
 * that lies past the first few hundred objects, which bounds the caller's wait.
 */
export function snapshot<Value>(value: Value, copies = new Map<unknown, unknown>()): Value {
  if (typeof value !== 'object' || value === null) return value
  if (copies.has(value)) return copies.get(value) as Value
  if (copies.size >= mostCopies) return value
  const isList = Array.isArray(value)
  if (!isList && Object.getPrototypeOf(value) !== Object.prototype) return value
  const copy = (isList ? [...value] : { ...value }) as Record<string, unknown>
  copies.set(value, copy)
  for (const key of isList ? value.keys() : Object.keys(copy)) {
    if (copies.size >= mostCopies) break
    copy[key] = snapshot(copy[key], copies)
  }
  return copy as Value
}
