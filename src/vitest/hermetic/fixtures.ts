import { join } from 'node:path'
import { cassetteFolder, slugOf } from '../../cassette/store/name.js'
import { registry } from '../../replay/session/active.js'
import type { Session } from '../../replay/session/session.js'
import { FrozenEvalError } from '../../run/error.js'
import { inScope } from '../../run/scope.js'
import { type Fixture, watchFixtures } from '../lifecycle/fixtures.js'
import type { Suite } from '../lifecycle/task.js'
import { closeSupport, openSupport, quiet, type Support } from './support.js'

type FixtureFunction = (context: unknown, use: (value: unknown) => Promise<void>) => unknown

export interface FixtureHost {
  file(): Suite
  openOncePerWorker(support: Support): Session
}

const followed = new WeakSet<Fixture>()

/**
 * A fixture of a file or a worker starts inside the first test that wants it. Vitest has no hook
 * around that, so each is wrapped as it is registered.
 */
export function followFixtures(test: object, host: FixtureHost): void {
  const watching = watchFixtures(test, (fixture) => {
    const { scope, value } = fixture
    if (scope === 'test' || typeof value !== 'function' || followed.has(fixture)) return
    followed.add(fixture)
    const run: FixtureFunction = (context, use) =>
      runFixture(fixture, host, (given) => value(context, given), use)
    fixture.value = Object.assign(run, value)
  })
  if (watching) return
  throw new FrozenEvalError(
    'usage',
    "hermetic cannot follow this version of Vitest's fixtures. Update frozen-eval.",
  )
}

async function runFixture(
  { name, scope }: Fixture,
  host: FixtureHost,
  run: (use: (value: unknown) => Promise<void>) => unknown,
  use: (value: unknown) => Promise<void>,
): Promise<void> {
  const owner = host.file()
  const open = scope === 'worker' ? host.openOncePerWorker : openSupport
  // The function keeps one scope through both halves, so the scope's session is swapped.
  const current = { recorder: open({ owner, what: `fixture ${name}` }) }
  const close = async (passed: boolean): Promise<void> => {
    const problem = await closeSupport(current.recorder, passed)
    if (!problem) return
    registry.late.push(problem)
    throw problem
  }
  const between = async (value: unknown): Promise<void> => {
    await quiet(current.recorder)
    await close(true)
    await use(value)
    // A worker's ends after the results are in. `prune` leaves a file of this name alone.
    const path =
      scope === 'worker'
        ? join(cassetteFolder(owner.file.filepath), `${slugOf(name)}.teardown.json`)
        : undefined
    current.recorder = open({ owner, what: `teardown of ${name}`, path })
  }
  try {
    await inScope(current, () => run(between))
  } catch (error) {
    await close(false)
    throw error
  }
  await close(true)
}
