/**
 * A copy of the lists and plain objects in a value, since callers go on to change them (the reply
 * is pushed onto `messages`). Text and class instances are shared, which keeps it quick.
 */
export function snapshot<Value>(value: Value, copies = new Map<unknown, unknown>()): Value {
  if (typeof value !== 'object' || value === null) return value
  if (copies.has(value)) return copies.get(value) as Value
  const isList = Array.isArray(value)
  if (!isList && Object.getPrototypeOf(value) !== Object.prototype) return value
  const copy = (isList ? [...value] : { ...value }) as Record<string, unknown>
  copies.set(value, copy)
  for (const key of Object.keys(copy)) copy[key] = snapshot(copy[key], copies)
  return copy as Value
}
