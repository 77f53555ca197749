import { collapse } from '../../stats/collapse.js'
import { levelPerWeight, type Test } from '../../stats/family.js'
import { mean } from '../../stats/mean.js'
import { sensitivityOf } from '../../stats/sensitivity.js'
import { signFlip } from '../../stats/sign-flip.js'
import { groupedBy } from '../results/grouped.js'
import { isQuality, isShare, type Observed } from './measures.js'
import type { MeasureChange } from './suite-change.js'

/** How often all the tests of all the suites may, together, fail a run in which nothing got worse. */
const falseAlarms = 0.045

/** Below this many rows, a whole suite is tested as a group is. */
const fewRows = 20

export interface ObservedSuite {
  whole: Observed[]
  /** For each group, the pass rate and the metrics, in the order that `whole` starts with. */
  groups: Observed[][]
}

/** One test. Figures that moved alike on every row, as a pass rate and its only metric do, share one. */
interface Member {
  test: Test
  weight: number
  observed: Observed[]
}

/** Sets the `shift` of every measure, and the `sensitivity` of those that have one. */
export function tellFromNoise(suites: ObservedSuite[]): void {
  const planned = suites.map(membersOf)
  const families = [planned.flatMap(({ flips }) => flips), planned.flatMap(({ falls }) => falls)]
  const weightOf = (members: Member[]): number => members.reduce((sum, m) => sum + m.weight, 0)
  const perWeight = falseAlarms / weightOf(families.flat())
  // Each kind keeps to its own share: a sign-flip's size depends on the data, and a collapse's may not.
  for (const members of families) {
    const factor = levelPerWeight(members, perWeight * weightOf(members))
    for (const { test, weight, observed } of members) {
      if (Math.min(test.down, test.up) > factor * weight) continue
      const shift = test.down < test.up ? 'down' : 'up'
      for (const { measure } of observed) (measure.paired as MeasureChange).shift = shift
    }
  }
  for (const [i, { whole }] of suites.entries()) {
    for (const one of whole.filter(({ measure }) => isQuality(measure))) {
      const member = planned[i]?.flips.find(({ observed }) => observed.includes(one))
      if (member) addSensitivity(one, perWeight * member.weight)
    }
  }
}

/**
 * Each metric weighs 1. The rest weigh little, since the harm that they look for (a tool given up,
 * tokens up by half, a group that collapses) is large and shows at any level, given enough rows.
 */
function membersOf({ whole, groups }: ObservedSuite): Record<'flips' | 'falls', Member[]> {
  const paired = whole.filter(({ measure }) => measure.paired)
  const rows = Math.max(...paired.map(({ measure }) => measure.paired?.count ?? 0))
  const scarce = Math.min(6, Math.max(1, 200 / rows))
  const ofKind = (kind: string): number => paired.filter((one) => one.measure.kind === kind).length
  const weightOf = ({ measure }: Observed): number => {
    if (measure.kind === 'score') return 1
    if (measure.kind === 'passRate') return ofKind('score') > 0 ? 0.2 : 1
    return measure.kind === 'tool' ? (0.1 * scarce) / ofKind('tool') : 0.02 * scarce
  }
  const alike = [
    ...groupedBy(paired, ({ measure, changes }) => {
      const sort = isQuality(measure) ? 'quality' : isShare(measure) ? 'tool' : 'amount'
      return `${sort} ${changes.join()}`
    }).values(),
  ]
  const quality = alike.filter(([one]) => one && isQuality(one.measure))
  const inGroups = groups
    .flatMap((group) =>
      quality.map((same) => same.flatMap((one) => group[whole.indexOf(one)] ?? [])),
    )
    .filter(([one]) => one?.measure.paired)
  const small = rows < fewRows ? alike.filter(([one]) => one && isShare(one.measure)) : []
  const member = (make: typeof signFlip, observed: Observed[], weight: number): Member => ({
    test: make(observed[0]?.changes.filter((change) => change !== undefined) ?? []),
    weight,
    observed,
  })
  const sum = (same: Observed[]): number => same.reduce((total, one) => total + weightOf(one), 0)
  return {
    flips: [
      ...alike.map((same) => member(signFlip, same, sum(same))),
      ...inGroups.map((same) => member(signFlip, same, (0.12 * scarce) / inGroups.length)),
    ],
    falls: [
      ...small.map((same) => member(collapse, same, sum(same))),
      ...inGroups.map((same) =>
        member(collapse, same, (0.5 * Math.min(scarce, 3)) / inGroups.length),
      ),
    ],
  }
}

function addSensitivity({ measure, changes, values }: Observed, level: number): void {
  const paired = measure.paired as MeasureChange
  const spread = (all: number[]): number => {
    const middle = mean(all)
    return mean(all.map((value) => (value - middle) ** 2))
  }
  // Where no row moved there is no noise to see, so two recordings are taken to be unrelated.
  const variance =
    paired.shift === 'none'
      ? 2 * spread(values)
      : spread(changes.filter((change) => change !== undefined))
  const binary = values.every((value) => value === 0 || value === 1)
  paired.sensitivity = sensitivityOf(paired.count, { mean: paired.before, variance, binary, level })
}
