import { metricsOf } from '../../compare/outcome.js'
import type { Pair } from '../../compare/pair.js'
import { counted } from '../../views/measure-text.js'
import { type GateRule, suitePlace } from '../rule.js'

/** The first line of its error. A trial that the base lacks has a new recording, and so gives none. */
function errorOf({ test, afterRuns = [] }: Pair): string | undefined {
  const lines = (test.tolerated ?? test.errors[0] ?? '').split('\n')
  const trials = test.trials ? lines.filter((line) => /^Trial \d/.test(line)) : []
  if (trials.length === 0) return lines[0]
  return trials.find((line) =>
    afterRuns.some(({ trial = 1 }) => trial === Number(/\d+/.exec(line))),
  )
}

/** A baseline may be older than the base's cassettes, on whose answers the row now runs. */
const failedOnThem = ({ saved, beforeRuns = [] }: Pair): boolean =>
  !!saved && beforeRuns.some(({ passed, unfinished }) => passed === false || unfinished)

/** The app threw, or its own code gave another output. A judge may fail a new output by chance. */
function isBrokenByApp(pair: Pair, alwaysNew: Set<string>): boolean {
  const { row, before, after, passUnknown, reworded, drift, afterRuns: runs = [] } = pair
  if (before?.passed !== true || passUnknown || after.passed || failedOnThem(pair)) return false
  if (row?.threw) return errorOf(pair) !== undefined
  if (!reworded || drift?.every((name) => alwaysNew.has(name))) return false
  const isCutShort = runs.some(({ cutShort }) => cutShort)
  return metricsOf({ runs }).some(
    ({ name, status, byJudge }) =>
      status === 'failed' && Object.hasOwn(before.scores, name) && (isCutShort || !byJudge),
  )
}

/** A judge may also pass a new output by chance, which makes up for no broken row. */
function isFixedByApp(pair: Pair): boolean {
  const { test, before, after, reworded, saved, beforeRuns = [] } = pair
  if (!after.passed || (before?.passed !== false && !failedOnThem(pair))) return false
  const scores = (saved ? beforeRuns[0]?.scores : before?.scores) ?? {}
  const rose = metricsOf(test).filter(
    ({ name }) => (scores[name] ?? Number.NaN) < (after.scores[name] ?? Number.NaN),
  )
  return !reworded || rose.length === 0 || rose.some(({ byJudge }) => !byJudge)
}

/** Rows fail on recordings that they passed on. No model was asked again, so that is never noise. */
export const noChance: GateRule = {
  name: 'pass-rate',
  partOf: 'score',
  check({ pairs, suites }) {
    const telling = pairs.filter(({ sameCalls, drift }) => sameCalls || drift)
    return suites.flatMap((suite) => {
      const own = telling.filter(
        ({ test, row }) =>
          test.project === suite.project &&
          test.file === suite.file &&
          row?.suite === suite.suite &&
          row.variant === suite.variant,
      )
      // An id or a time may be the answer itself, but not one that differs in rows that still pass.
      const alwaysNew = new Set(
        own.flatMap(({ before, after, drift }) => (before?.passed && after.passed && drift) || []),
      )
      const certain = own.filter(({ sameCalls }) => sameCalls)
      const lost = certain.filter((pair) => isBrokenByApp(pair, alwaysNew))
      if (!lost[0] || lost.length <= certain.filter(isFixedByApp).length) return []
      return {
        message: `The app now ${lost.every((pair) => pair.row?.threw) ? 'throws' : 'fails'} on ${counted(lost.length, 'row')} that passed, with no new recording to explain it. Row ${lost[0].row?.id}: ${errorOf(lost[0]) ?? ''}`,
        ...suitePlace(suite),
      }
    })
  },
}
