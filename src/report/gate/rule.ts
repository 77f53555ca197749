import type { Changes, MetricChange } from '../compare/changes.js'
import type { Pair } from '../compare/pair.js'
import { titleOf } from '../results/figures.js'
import type { Results, TestResult } from '../results/results.js'
import type { Gap } from './gap.js'
import type { Limits } from './limits.js'
import type { Finding, Measure, MeasureChange, Rule, SuiteChange } from './verdict.js'

/** All that a rule may look at. */
export interface Evidence {
  results: Results
  limits: Limits
  pairs: Pair[]
  changes: Changes
  /** The tests that are no suite's rows. Each is an assertion, and one failure counts. */
  plain: { pairs: Pair[]; metrics: MetricChange[] }
  suites: SuiteChange[]
  gaps: Gap[]
}

export interface GateRule {
  name: Rule
  /** A wider rule, allowing which allows this one too. */
  partOf?: Rule
  check(evidence: Evidence): Omit<Finding, 'rule'>[]
}

type Place = Pick<Finding, 'test' | 'file' | 'line'>

export function placeOf(test: TestResult): Place {
  return { test: titleOf(test), file: test.file, line: test.line }
}

export function suitePlace({ file, suite, variant }: SuiteChange): Place & { test: string } {
  return { test: titleOf({ file, titles: variant ? [suite, variant] : [suite] }), file }
}

export type Compared = Measure & { paired: MeasureChange }

export function compared(measures: Measure[], ...kinds: Measure['kind'][]): Compared[] {
  return measures.filter((one): one is Compared => !!one.paired && kinds.includes(one.kind))
}

/** By more than chance would explain, and by more than a drop that the user allows. */
export function fell({ paired }: Compared, { maxRegression = 0 }: Limits): boolean {
  return paired.shift === 'down' && -paired.change > maxRegression + 1e-9
}
