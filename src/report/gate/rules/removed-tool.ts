import type { Pair } from '../../compare/pair.js'
import { toolCallsOf } from '../../compare/row-sides.js'
import { toolChange } from '../../compare/tool-change.js'
import { shownFall } from '../../views/measure-text.js'
import { compared, type GateRule, placeOf, suitePlace } from '../rule.js'

/** A plain test makes fewer calls to a tool, or fewer of a suite's rows call it. */
export const removedTool: GateRule = {
  name: 'removed-tool',
  check: ({ plain, suites }) => [
    ...plain.pairs.flatMap((pair) => {
      const { test } = pair
      // A test that failed or missed stopped early, and is reported as that.
      const whole = test.status === 'passed' && !test.failure
      const removed = whole ? removedFrom(pair) : []
      if (removed.length === 0) return []
      return { message: `Tool calls removed: ${removed.join(', ')}.`, ...placeOf(test) }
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

/** Trials differ by chance, so a call is removed if at least half of them made it and now none does. */
function removedFrom({ test, before, after, beforeRuns = [], saved, doubled }: Pair): string[] {
  if (!before || doubled) return []
  const now = toolCallsOf(test.runs)
  if (now.length < 2) return toolChange(before.tools, after.tools)?.removed ?? []
  // A baseline keeps the first trial's alone.
  const old = toolCallsOf(saved ? [before] : beforeRuns)
  const counts = (trials: string[][], name: string): number[] =>
    trials.map((names) => names.filter((one) => one === name).length).sort((a, b) => a - b)
  return [...new Set(old.flat())].flatMap((name) => {
    const usual = counts(old, name)[old.length >> 1] as number
    return Array(Math.max(0, usual - Math.max(...counts(now, name)))).fill(name)
  })
}
