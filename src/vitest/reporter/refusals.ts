import type { TestCase } from 'vitest/node'
import { groupedBy } from '../../report/results/grouped.js'
import type { MissGroup } from './misses.js'
import { noteOf } from './sent.js'

/** Up to this many failures with one cause are listed by name. */
export const failuresListed = 5

/** Many tests that we stopped with one message, as a spending limit stops the rest of a suite. */
export function refusalsIn(failed: Iterable<TestCase>): MissGroup[] {
  const groups = groupedBy(failed, (test) => {
    const { errors = [] } = test.result()
    const message = errors[0]?.message
    const alike = errors.every((one) => one.name === 'FrozenEvalError' && one.message === message)
    return alike && !noteOf(test) ? message : undefined
  })
  return [...groups].flatMap(([message, tests]) =>
    message !== undefined && tests.length > failuresListed
      ? { tests, message: `${tests.length} tests failed for one cause.\n\n${message}` }
      : [],
  )
}
