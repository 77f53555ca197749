import { shownFall } from '../../views/measure-text.js'
import { compared, fell, type GateRule, suitePlace } from '../rule.js'

/** Fewer of a suite's rows pass, even if it is still above its floor. */
export const passRate: GateRule = {
  name: 'pass-rate',
  partOf: 'score',
  check: ({ suites, limits }) =>
    suites.flatMap((suite) =>
      compared(suite.measures, 'passRate')
        .filter((measure) => fell(measure, limits))
        .map((measure) => ({
          message: `The pass rate fell ${shownFall(measure)}, more than chance would explain.`,
          ...suitePlace(suite),
        })),
    ),
}
