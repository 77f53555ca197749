import type { Pair } from '../../compare/pair.js'
import { counted } from '../../views/measure-text.js'
import { type GateRule, suitePlace } from '../rule.js'

const crashes = ({ row, before, after, passUnknown }: Pair): boolean =>
  row?.threw === true && before?.passed === true && !passUnknown && !after.passed

/** Rows throw on recordings that they passed on. No model was asked again, so that is never noise. */
export const crashed: GateRule = {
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
      const lost = own.filter(crashes)
      const fixed = own.filter(({ before, after }) => before?.passed === false && after.passed)
      if (!lost[0] || lost.length <= fixed.length) return []
      const { row, test } = lost[0]
      const lines = (test.tolerated ?? test.errors[0] ?? '').split('\n')
      const error = (test.trials && lines.find((line) => /^Trial \d/.test(line))) || lines[0]
      return {
        message: `The app now throws on ${counted(lost.length, 'row')} that passed, with no new recording to explain it. Row ${row?.id}: ${error}`,
        ...suitePlace(suite),
      }
    })
  },
}
