import { singleton } from '../../run/scope.js'

export interface KnownClass {
  prototype: object
  dataOf(instance: object): object
  create(data: object): object
}

const byName = singleton('known-classes', () => new Map<string, KnownClass>())
const prototypes = singleton('known-prototypes', () => new WeakSet<object>())

/** The classes of a loaded framework whose instances a cassette can give back. */
export const knownClasses = {
  set(name: string, known: KnownClass): void {
    byName.set(name, known)
    prototypes.add(known.prototype)
  },
  named: (name: string): KnownClass | undefined => byName.get(name),
  /** Not a subclass, nor another library's class of the same name. */
  of: (value: object): KnownClass | undefined =>
    prototypes.has(Object.getPrototypeOf(value)) ? byName.get(value.constructor.name) : undefined,
}
