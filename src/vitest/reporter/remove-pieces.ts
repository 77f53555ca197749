import { pieceRemover } from '../../cassette/secrets/pieces.js'
import type { Results } from '../../report/results/results.js'
import { allRuns } from '../../report/results/tally.js'

/**
 * Takes pieces of secrets out of errors and reasons, in place. Names and outputs keep theirs, or they
 * would differ from a run's that has no such secret. So does a miss, whose path and command must work.
 */
export function removePieces(results: Results, pieces: readonly string[]): void {
  if (pieces.length === 0) return
  const clean = pieceRemover(pieces)
  const tests = results.tests.filter(({ failure }) => failure !== 'miss')
  for (const owner of [results, ...results.files, ...tests]) owner.errors = owner.errors.map(clean)
  for (const test of tests) {
    test.tolerated &&= clean(test.tolerated)
    for (const one of test.faults?.cases ?? []) one.error &&= clean(one.error)
  }
  for (const { metrics, spans } of allRuns(results)) {
    for (const metric of metrics) metric.reason = clean(metric.reason)
    for (const span of spans) if (span.kind === 'judge') span.detail &&= clean(span.detail)
  }
}
