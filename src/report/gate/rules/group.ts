import { shownFall } from '../../views/measure-text.js'
import type { Limits } from '../limits.js'
import { type Compared, compared, fell, type GateRule, suitePlace } from '../rule.js'
import type { SuiteChange } from '../verdict.js'

/** One group of a suite's rows fell, which the suite's mean may hide. */
export const group: GateRule = {
  name: 'group',
  partOf: 'score',
  check: ({ suites, limits }) =>
    suites.flatMap((suite) =>
      suite.groups.flatMap(({ column, value, rows, measures }) => {
        const falls = compared(measures, 'passRate', 'score')
          .filter((measure) => fell(measure, limits) && !fellWithTheRest(measure, suite, limits))
          .map(
            (one) => `${one.kind === 'score' ? one.name : 'the pass rate'} fell ${shownFall(one)}`,
          )
        const message = `Where ${column} is ${JSON.stringify(value)} (${rows} rows), ${falls.join('; ')}.`
        return falls.length > 0 ? { message, ...suitePlace(suite) } : []
      }),
    ),
}

/** Where the whole suite fell, only a group that fell much further is news. */
function fellWithTheRest(
  { kind, name, paired }: Compared,
  suite: SuiteChange,
  limits: Limits,
): boolean {
  const whole = compared(suite.measures, kind).find((measure) => measure.name === name)
  return !!whole && fell(whole, limits) && paired.change > 1.5 * whole.paired.change
}
