import { scrub } from '../../cassette/secrets/finder.js'
import { describeRate, meetsRate } from '../../report/results/rate.js'
import type { SuiteRate } from '../../report/results/results.js'
import { FrozenEvalError } from '../../run/error.js'
import { singleton } from '../../run/scope.js'
import { attempts } from '../lifecycle/attempt.js'
import { fileRecord } from '../lifecycle/records.js'
import { type Suite, type Test, testsIn, titlesOf } from '../lifecycle/task.js'
import { withUserStack } from '../user-stack.js'

const rated = singleton('rated', () => ({
  suites: new WeakSet<Suite>(),
  /** The wrapped tests that ran, each with the suite whose rate it counts toward. */
  tests: new WeakMap<Test, Suite>(),
}))

/** Enters a wrapped test for the nearest suite that passes on a rate, and says if there is one. */
export function countsTowardRate(test: Test): boolean {
  let suite = test.suite
  while (suite && !rated.suites.has(suite)) suite = suite.suite
  if (suite) rated.tests.set(test, suite)
  return suite !== undefined
}

/**
 * Wraps a `describe` function, so that the suite passes when this share of its wrapped tests do.
 * A miss, an errored metric or a time-out still fails its test.
 */
export function withPassRate(
  required: number,
): <Args extends unknown[]>(fn: (...args: Args) => unknown) => (...args: Args) => Promise<void> {
  if (typeof required !== 'number' || !(required > 0 && required <= 1)) {
    throw new FrozenEvalError(
      'usage',
      'withPassRate takes a share above 0 and up to 1, such as 0.9.',
    )
  }
  const site = new Error()
  return (fn) =>
    async (...args) => {
      const { afterAll, beforeAll } = await import(/* webpackIgnore: true */ 'vitest')
      // biome-ignore-start lint/correctness/noEmptyPattern: Vitest reads fixtures from this pattern
      beforeAll(({}, suite) => void rated.suites.add(suite as Suite))
      afterAll(({}, suite) => check(suite as Suite, required, site))
      // biome-ignore-end lint/correctness/noEmptyPattern: see above
      await fn(...args)
    }
}

function check(suite: Suite, required: number, site: Error): void {
  const tests = testsIn(suite)
  const toleration = (test: Test): string | undefined => attempts.byTest.get(test)?.record.tolerated
  const counted = tests.filter(
    (test) =>
      rated.tests.get(test) === suite && (test.result?.state !== 'skip' || toleration(test)),
  )
  if (counted.length === 0) {
    if (tests.some((test) => test.mode === 'skip' || rated.tests.has(test))) return
    const advice = 'Wrap its tests in withMetrics() or withCassette().'
    throw withUserStack(
      new FrozenEvalError('usage', `withPassRate has no test to count. ${advice}`),
      site,
    )
  }
  const failed = counted.filter((test) => test.result?.state !== 'pass')
  const rate: SuiteRate = {
    title: scrub(titlesOf(suite).join(' > ')),
    passed: counted.length - failed.length,
    count: counted.length,
    required,
  }
  fileRecord(suite.file).suites.push(rate)
  if (meetsRate(rate)) return
  const reasons = failed
    .slice(0, 10)
    .map((test) => `${test.name}: ${toleration(test) ?? 'failed.'}`)
  const more = failed.length > 10 ? [`${failed.length - 10} more tests failed.`] : []
  const error = new Error([`Pass rate: ${describeRate(rate)}.`, ...reasons, ...more].join('\n\n'))
  throw withUserStack(Object.assign(error, { name: 'AssertionError' }), site)
}
