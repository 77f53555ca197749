import { metricsOf } from '../../compare/outcome.js'
import type { Pair } from '../../compare/pair.js'
import type { TestResult } from '../../results/results.js'
import { type GateRule, placeOf } from '../rule.js'

/** The run, a file or a test failed. A row that its suite allows for is left to the suite's rules. */
export const failed: GateRule = {
  name: 'failed',
  check: ({ results: { errors, files, misses = [] }, pairs }) => [
    ...errors.map((message) => ({ message })),
    ...files.flatMap(({ file, errors: own }) =>
      own.map((message) => ({ message, test: file, file })),
    ),
    ...pairs.filter(counts).map(({ test }) => {
      const message =
        misses.find(({ tests }) => tests.includes(test.id))?.message ?? reasonFor(test)
      const missed = test.runs.some(({ calls }) => calls.missed)
      // A spending limit or an outage breaks many rows with one message.
      const cause = missed ? 'miss' : test.row?.broken ? message : undefined
      return { message, cause, ...placeOf(test) }
    }),
  ],
}

function counts({ test }: Pair): boolean {
  if (test.status !== 'failed' || test.tolerated !== undefined) return false
  return !metricsOf(test).some(({ status }) => status === 'errored')
}

/** A scoring error lists every metric; a reviewer needs only those that failed. */
function reasonFor(test: TestResult): string {
  const reasons = metricsOf(test).flatMap(({ name, status, score, reason }) =>
    status === 'failed' ? `${name} ${score?.toFixed(2)}: ${reason}` : [],
  )
  return (test.failure === 'score' && reasons.join('\n')) || (test.errors[0] ?? 'It failed.')
}
