import { scrub } from '../../cassette/secrets/finder.js'
import { describeRate, meetsRate } from '../../report/results/rate.js'
import type { SuiteRate, TestRecord } from '../../report/results/results.js'
import { reasonOf } from '../../report/suites/reason.js'
import { FrozenEvalError } from '../../run/error.js'
import { singleton } from '../../run/scope.js'
import { attempts } from '../lifecycle/attempt.js'
import { fileRecord } from '../lifecycle/records.js'
import { type Suite, type Test, testsIn, titlesOf } from '../lifecycle/task.js'
import { failureAt } from '../scoring/failure.js'
import { withUserStack } from '../user-stack.js'
import type { Place } from './place.js'
import { rowReasons } from './row-reasons.js'

const rated = singleton('rated', () => ({
  suites: new WeakSet<Suite>(),
  /** The wrapped tests that ran, each with the suite whose rate it counts toward. */
  tests: new WeakMap<Test, Suite>(),
}))

/** Enters a wrapped test for the nearest suite that passes on a rate, if there is one. */
export function placeUnderRate(test: Test, twin?: string): Place | undefined {
  let suite = test.suite
  while (suite && !rated.suites.has(suite)) suite = suite.suite
  if (!suite) return undefined
  rated.tests.set(test, suite)
  const titles = titlesOf(suite)
  const id = titlesOf(test).slice(titles.length).join(' > ') + (twin ? ` (${twin})` : '')
  return { row: { suite: scrub(titles.join(' > ')), id: scrub(id) }, tolerates: () => true }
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
  const recordOf = (test: Test): TestRecord | undefined => attempts.byTest.get(test)?.record
  const counted = tests.filter(
    (test) =>
      rated.tests.get(test) === suite &&
      (test.result?.state !== 'skip' || recordOf(test)?.tolerated),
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
  const broken = failed.filter(
    (test) => test.result?.state === 'fail' && recordOf(test)?.row?.broken,
  )
  const rate: SuiteRate = {
    title: scrub(titlesOf(suite).join(' > ')),
    passed: counted.length - failed.length,
    count: counted.length,
    required,
    notRun: notRun(tests) || undefined,
    broken: broken.length || undefined,
  }
  fileRecord(suite.file).suites.push(rate)
  // Broken rows have failed the run already, and say nothing about the rate.
  if (broken.length > 0 || meetsRate(rate)) return
  const reasons = failed.map((test) => {
    const { runs = [], tolerated } = recordOf(test) ?? {}
    const error = tolerated ?? test.result?.errors?.[0]?.message
    return {
      name: test.name,
      reason: reasonOf(
        runs.flatMap((run) => run.metrics),
        error,
      ),
    }
  })
  throw failureAt(
    site,
    [`Pass rate: ${describeRate(rate)}.`, '', ...rowReasons(reasons)].join('\n'),
  )
}

/** Vitest marks the tests that `-t` or `.only` leaves out as it does those of `test.skip`. */
function notRun(tests: Test[]): number {
  return tests.filter((test) => test.mode === 'skip' && !attempts.byTest.get(test)).length
}
