import { patch } from '../../replay/transports/patch.js'
import { singleton } from '../../run/scope.js'

export interface Fixture {
  name: string
  scope: 'test' | 'file' | 'worker'
  auto: boolean
  value: unknown
}

// By worker, since a module that defines fixtures may be loaded once for several files.
const seen = singleton('fixtures', () => ({ watching: false, auto: false }))

export function mayHaveAutoFixture(): boolean {
  return seen.auto || !seen.watching
}

/** Tells of each fixture as it is registered. False if this Vitest keeps them somewhere else. */
export function watchFixtures(test: object, tell?: (fixture: Fixture) => void): boolean {
  const table = Object.getOwnPropertySymbols(test)
    .map((symbol) => Reflect.get(test, symbol)?.getFixtures?.())
    .find((found) => found?.parseUserFixtures)
  if (!table) return false
  patch(Object.getPrototypeOf(table), 'parseUserFixtures', (_, args, original) => {
    const fixtures = original(...args) as Map<string, Fixture>
    for (const fixture of fixtures.values()) {
      seen.auto ||= fixture.auto
      tell?.(fixture)
    }
    return fixtures
  })
  seen.watching = true
  return true
}
