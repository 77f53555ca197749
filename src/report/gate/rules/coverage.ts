import type { GateRule } from '../rule.js'

/** A suite is measured less than it was, in a way that could hide harm. */
export const coverage: GateRule = {
  name: 'coverage',
  check: ({ gaps }) => gaps.flatMap(({ fails, ...finding }) => (fails ? finding : [])),
}
