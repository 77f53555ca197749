export interface Slot<Owner, Value> {
  get(owner: Owner): Value | undefined
  set(owner: Owner, value: Value): void
}

/**
 * What a higher layer keeps about an object of ours, shared by every copy of the package. In a
 * WeakMap, a value that leads back to its owner would keep both until a full collection.
 */
export function slot<Owner extends object, Value>(name: string): Slot<Owner, Value> {
  const key = Symbol.for(`frozen-eval.${name}`)
  return {
    get: (owner) => (owner as Record<symbol, Value>)[key],
    set(owner, value) {
      ;(owner as Record<symbol, Value>)[key] = value
    },
  }
}
