import { allRuns, hasMisses } from '../../results/tally.js'
import type { GateRule } from '../rule.js'

export const empty: GateRule = {
  name: 'empty',
  check({ results, pairs, changes: { metrics } }) {
    if (pairs.length === 0) return [{ message: 'No test ran.' }]
    if (metrics.some(({ mean }) => mean !== undefined)) return []
    // A suite of cassettes and plain assertions has no scores to lose.
    const replaysOnly =
      metrics.length === 0 && allRuns(results).some(({ spans }) => spans.length > 0)
    const hadScores = pairs.some(({ before }) => Object.keys(before?.scores ?? {}).length > 0)
    if (replaysOnly && !hadScores) return []
    return [{ message: 'Nothing was scored.', cause: hasMisses(results) ? 'miss' : undefined }]
  },
}
