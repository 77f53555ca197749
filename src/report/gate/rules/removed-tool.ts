import { toolChange } from '../../compare/tool-change.js'
import { shownFall } from '../../views/measure-text.js'
import { compared, type GateRule, placeOf, suitePlace } from '../rule.js'

/** A plain test makes fewer calls to a tool, or fewer of a suite's rows call it. */
export const removedTool: GateRule = {
  name: 'removed-tool',
  check: ({ plain, suites }) => [
    ...plain.pairs.flatMap(({ test, before, after }) => {
      // A test that failed or missed stopped early, and is reported as that.
      const whole = test.status === 'passed' && !test.failure
      const change = before && whole && toolChange(before.tools, after.tools)
      if (!change || change.removed.length === 0) return []
      return { message: `Tool calls removed: ${change.removed.join(', ')}.`, ...placeOf(test) }
    }),
    ...suites.flatMap((suite) =>
      compared(suite.measures, 'tool')
        .filter(({ paired: { shift, before, after } }) => shift === 'down' || before - after === 1)
        .map((measure) => ({
          message: `The share of rows that call ${measure.name} fell ${shownFall(measure)}.`,
          ...suitePlace(suite),
        })),
    ),
  ],
}
