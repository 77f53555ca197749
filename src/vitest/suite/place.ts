import type { SuiteRow } from '../../report/results/results.js'

/** A test's place in a suite whose rows are judged together. */
export interface Place {
  row: SuiteRow
  /** Whether the suite's floors allow for this failure, so that the test need not fail. */
  tolerates(error: unknown): boolean
}
