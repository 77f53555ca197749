import type { Amount } from '../compare/changes.js'
import type { Rule } from './verdict.js'

/** A limit that the user gives holds as it is, whether or not the change is beyond the noise. */
export interface Limits {
  /** US dollars for the whole run. */
  maxCost?: number
  /** The drop in a metric's mean that is allowed. */
  maxRegression?: number
  /** As a share of the base's figure. */
  maxIncrease: Partial<Record<Amount, number>>
  /** Increases count for the run as a whole, and not for each test or suite. */
  totals?: boolean
  /** Rules whose findings are shown, and do not fail the gate. */
  allow: readonly Rule[]
}

export const defaultLimits: Limits = { maxIncrease: {}, allow: [] }
