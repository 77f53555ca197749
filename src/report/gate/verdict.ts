import type { Changes, MetricChange } from '../compare/changes.js'
import type { Edit } from '../compare/edit.js'
import type { SuiteChange } from '../compare/suite-change.js'

export type { Edit, Hunk } from '../compare/edit.js'
export type * from '../compare/suite-change.js'

export type Rule =
  | 'coverage'
  | 'failed'
  | 'errored'
  | 'empty'
  | 'score'
  | 'pass-rate'
  | 'group'
  | 'removed-tool'
  | 'tokens'
  | 'cost'
  | 'latency'

export interface Finding {
  rule: Rule
  message: string
  test?: string
  file?: string
  line?: number
  /** Findings with the same cause are shown as one. */
  cause?: string
  allowed?: boolean
}

/** What `gate --json` prints, and what every view shows. */
export interface Verdict extends Changes {
  passed: boolean
  /** What the run was compared with. */
  base?: string
  /** What was not compared, and why. Shown first, and a pass that has any says so. */
  warnings: string[]
  findings: Finding[]
  /** The most widely shared first. */
  edits: Edit[]
  /** One for each suite and variant, with or without a base. */
  suites: SuiteChange[]
  /** The warnings, then what is only good to know. */
  notes: string[]
  /** How many of the failed tests are rows that their suite allows for. */
  tolerated: number
  /** The tests outside any suite, of which `count` used a cassette, a mock or a metric. */
  plain: { count: number; metrics: MetricChange[]; tests: TestChange[] }
}

export interface TestChange {
  test: string
  /** Such as "fixed" or "tools added search". */
  changes: string[]
}
