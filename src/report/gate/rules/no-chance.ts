import { metricsOf } from '../../compare/outcome.js'
import type { Pair } from '../../compare/pair.js'
import { counted } from '../../views/measure-text.js'
import { type GateRule, suitePlace } from '../rule.js'

/** The app threw, or its own code gave another output. A judge may fail a new output by chance. */
function isBrokenByApp({ test, row, before, after, passUnknown, altered }: Pair): boolean {
  if (before?.passed !== true || passUnknown || after.passed) return false
  if (row?.threw) return true
  const failed = metricsOf(test).filter(
    ({ name, status }) => status === 'failed' && Object.hasOwn(before.scores, name),
  )
  const isCutShort = test.runs.some(({ cutShort }) => cutShort)
  return !!altered && failed.some(({ byJudge }) => isCutShort || !byJudge)
}

/** A judge may also pass a new output by chance, which makes up for no broken row. */
function isFixedByApp({ test, before, after, reworded }: Pair): boolean {
  if (before?.passed !== false || !after.passed) return false
  const rose = metricsOf(test).filter(
    ({ name }) => (before.scores[name] ?? Number.NaN) < (after.scores[name] ?? Number.NaN),
  )
  return !reworded || rose.length === 0 || rose.some(({ byJudge }) => !byJudge)
}

/** Rows fail on recordings that they passed on. No model was asked again, so that is never noise. */
export const noChance: GateRule = {
  name: 'pass-rate',
  partOf: 'score',
  check({ pairs, suites }) {
    const certain = pairs.filter(({ sameCalls }) => sameCalls)
    return suites.flatMap((suite) => {
      const own = certain.filter(
        ({ test, row }) =>
          test.project === suite.project &&
          test.file === suite.file &&
          row?.suite === suite.suite &&
          row.variant === suite.variant,
      )
      const lost = own.filter(isBrokenByApp)
      const fixed = own.filter(isFixedByApp)
      if (!lost[0] || lost.length <= fixed.length) return []
      const { row, test } = lost[0]
      const lines = (test.tolerated ?? test.errors[0] ?? '').split('\n')
      const error = (test.trials && lines.find((line) => /^Trial \d/.test(line))) || lines[0]
      return {
        message: `The app now ${lost.every((pair) => pair.row?.threw) ? 'throws' : 'fails'} on ${counted(lost.length, 'row')} that passed, with no new recording to explain it. Row ${row?.id}: ${error}`,
        ...suitePlace(suite),
      }
    })
  },
}
