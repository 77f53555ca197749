// A suite's first variant is the app as it is today, and the others are its challengers.
import type { Base } from '../compare/base.js'
import { dropsName } from '../compare/inherited.js'
import { passedThen } from '../compare/outcome.js'
import type { LostTest } from '../compare/removed.js'
import type { ComparedSuite } from '../compare/suites.js'
import { titleOf } from '../results/figures.js'
import { groupedBy } from '../results/grouped.js'
import { shownValue, suiteName } from '../views/measure-text.js'
import { type Gap, intended } from './gap.js'

const share = (passes: unknown[]): number => passes.filter(Boolean).length / passes.length

/** For a first variant that may have taken the place of one that is gone. `lost` are the tests that no suite claims. */
export function lostVariants(
  suite: ComparedSuite,
  siblings: ComparedSuite[],
  lost: LostTest[],
  base: Base,
  root: string,
): Gap[] {
  const { change, rows, standard } = suite
  if (suite !== siblings[0] || change.variant === undefined) return []
  // Where none pairs, the whole suite is told of.
  if (!siblings.some((one) => one.change.paired > 0)) return []
  const start = titleOf({ file: change.file, titles: [change.suite, ''] })
  const variantOf = ({ title }: LostTest): string | undefined =>
    title.startsWith(start) ? /^(.*?) > /s.exec(title.slice(start.length))?.[1] : undefined
  return [...groupedBy(lost, variantOf)].flatMap(([name, tests]): Gap[] => {
    if (name === undefined || !dropsName(name, base, root)) return []
    const gone = `The variant ${name} is gone, and ${suiteName(change)} is first.`
    if (change.paired === 0) {
      const message = `${gone} To have the two compared, keep the name ${name}. ${intended}.`
      return [{ message, fails: true }]
    }
    const then = share(tests.map(({ records }) => records.every((r) => passedThen(r, standard))))
    const now = share(rows.map(({ pair }) => pair.after.passed))
    const message = `${gone} It passes ${shownValue('passRate', now)} of its rows, where ${name} passed ${shownValue('passRate', then)} on ${base.name}.`
    return then - now >= 0.1 ? [{ message }] : []
  })
}
