import type * as Vitest from 'vitest'
import { patch } from '../../replay/transports/patch.js'
import { currentScope, enterScope, inScope, type Scope } from '../../run/scope.js'
import { slot } from '../../run/slot.js'
import { mayHaveAutoFixture } from './fixtures.js'
import type { Suite, Test } from './task.js'

/** What is done around each try of a test, with its hooks and fixtures. */
export interface Tries {
  /** What the test must wait for first, if anything. */
  ready(test: Test): Promise<unknown> | undefined
  begin(test: Test): Try
}

interface Try {
  scope: Scope
  /** Called once Vitest knows the outcome. What it throws fails the test. */
  finish(): Promise<void>
}

const running = slot<Test, Try | 'in the hook' | undefined>('try')

/**
 * Surrounds each try of the file's tests with an `aroundEach` hook. Vitest makes some forty promises
 * for one, so the runner's methods take over in a file with no per-test hook or automatic fixture.
 * The first try must show that Vitest calls them, and that a scope entered there lasts to its end.
 */
export function surroundTries(file: Suite, vitest: typeof Vitest, tries: Tries): void {
  vitest.aroundEach(
    async (runTest, { task }) => {
      const test = task as Test
      await tries.ready(test)
      const { scope, finish } = tries.begin(test)
      running.set(test, 'in the hook')
      await inScope(scope, runTest)
      running.set(test, undefined)
      await finish()
    },
    // No time-out, which would cost each test two timers: every wait in here has its own deadline.
    0,
  )

  const { TestRunner } = vitest
  const hooksIn = (suite: Suite): number => {
    const { aroundEach, beforeEach, afterEach } = TestRunner.getSuiteHooks(suite)
    const own = aroundEach.length + beforeEach.length + afterEach.length
    return suite.tasks.reduce((all, task) => all + (task.type === 'suite' ? hooksIn(task) : 0), own)
  }
  const isBare = (runner: object): boolean =>
    runner.constructor === TestRunner && !mayHaveAutoFixture() && hooksIn(file) === 1

  let tookOver = false
  /** A copy of the first try's scope, entered as later ones would be. Null if they will not. */
  let probe: Scope | null | undefined
  const methods: Partial<Vitest.VitestTestRunner> = TestRunner.prototype
  // Vitest 4 calls it, but its own runner has none.
  methods.onAfterRetryTask ??= () => {}
  patch<object, [Test]>(methods, 'onBeforeRunTask', (_, args, original) => {
    const wait = tookOver && tries.ready(args[0])
    return wait ? wait.then(() => original(...args)) : original(...args)
  })
  patch<object, [Test]>(methods, 'onBeforeTryTask', (runner, args, original) => {
    const [test] = args
    // A concurrent test may have entered the hook before it was taken away.
    if (tookOver && !running.get(test)) {
      const begun = tries.begin(test)
      running.set(test, begun)
      enterScope(begun.scope)
    } else if (probe === undefined) {
      probe = isBare(runner) ? { ...(currentScope() as Scope) } : null
      if (probe) enterScope(probe)
    }
    return original(...args)
  })
  patch<object, [Test]>(methods, 'onAfterRetryTask', (_, args, original) => {
    const [test] = args
    if (!tookOver && probe && currentScope() === probe) {
      TestRunner.getSuiteHooks(file).aroundEach.length = 0
      tookOver = true
    }
    const begun = running.get(test)
    const done = original(...args) as Promise<void> | undefined
    if (typeof begun !== 'object') return done
    running.set(test, undefined)
    return done ? done.finally(begun.finish) : begun.finish()
  })
}
