import type * as Vitest from 'vitest'
import { patch } from '../../replay/transports/patch.js'
import { enterScope, inScope, type Scope } from '../../run/scope.js'
import { slot } from '../../run/slot.js'
import { mayHaveAutoFixture } from './fixtures.js'
import type { Suite, Test } from './task.js'

/** What is done around each try of a test, with its hooks and fixtures. */
export interface Tries {
  /** What the test must wait for first, if anything. */
  ready(test: Test): Promise<void> | undefined
  /** `bare`: no hook or automatic fixture of the user's runs with it. */
  begin(test: Test, bare: boolean): Try
}

export interface Try {
  scope: Scope
  /** Called once Vitest knows the outcome. What it throws fails the test. */
  finish(): Promise<void> | undefined
}

const running = slot<Test, Try | 'in the hook' | undefined>('try')

/**
 * Surrounds each try of the file's tests with an `aroundEach` hook. Vitest makes some forty promises
 * for one, so the runner's own methods take over after the first try, if they reach just as far.
 */
export function surroundTries(file: Suite, vitest: typeof Vitest, tries: Tries): void {
  vitest.aroundEach(
    async (runTest, { task }) => {
      const test = task as Test
      await tries.ready(test)
      const { scope, finish } = tries.begin(test, false)
      running.set(test, 'in the hook')
      await inScope(scope, runTest)
      running.set(test, undefined)
      await finish()
    },
    // No time-out, which would cost each test two timers: every wait in here has its own deadline.
    0,
  )

  const { TestRunner } = vitest
  const hooksOf = (suite: Suite): unknown[] => TestRunner.getSuiteHooks(suite).aroundEach
  const countIn = (suite: Suite): number =>
    suite.tasks.reduce(
      (count, task) => count + (task.type === 'suite' ? countIn(task) : 0),
      hooksOf(suite).length,
    )
  const isBare = (suite: Suite): boolean => {
    const { beforeEach, afterEach } = TestRunner.getSuiteHooks(suite)
    const own = beforeEach.length + afterEach.length === 0
    return own && (suite === file || isBare(suite.suite ?? file))
  }
  let tookOver: boolean | undefined
  // Vitest runs these outside the runner's methods: the user's aroundEach, and an auto fixture.
  const takeOver = (runner: object): boolean => {
    if (runner.constructor !== TestRunner || mayHaveAutoFixture() || countIn(file) > 1) return false
    hooksOf(file).length = 0
    return true
  }

  const methods: Partial<Vitest.VitestTestRunner> = TestRunner.prototype
  // Vitest 4's runner has none, but calls it if it is there.
  methods.onAfterRetryTask ??= () => {}
  patch<object, [Test]>(methods, 'onBeforeRunTask', (_, args, original) => {
    const wait = tookOver && tries.ready(args[0])
    return wait ? wait.then(() => original(...args)) : original(...args)
  })
  patch<object, [Test]>(methods, 'onBeforeTryTask', (_, args, original) => {
    const [test] = args
    if (tookOver && !running.get(test)) {
      const begun = tries.begin(test, isBare(test.suite ?? file))
      running.set(test, begun)
      enterScope(begun.scope)
    }
    return original(...args)
  })
  patch<object, [Test]>(methods, 'onAfterRetryTask', (runner, args, original) => {
    const [test] = args
    tookOver ??= takeOver(runner)
    const begun = running.get(test)
    if (typeof begun !== 'object') return original(...args)
    running.set(test, undefined)
    const done = original(...args) as Promise<void> | undefined
    return done ? done.then(begun.finish) : begun.finish()
  })
}
