import { simulatedUser } from '../../../metrics/conversation/name.js'
import { isBroken } from '../../compare/outcome.js'
import type { Pair } from '../../compare/pair.js'
import type { RunDigest, SpanDigest } from '../../results/digest.js'
import { titleOf } from '../../results/figures.js'
import { counted } from '../../views/measure-text.js'
import { type Amount, amountNames, shownChange } from '../../views/units.js'
import { compared, type GateRule, placeOf, suitePlace } from '../rule.js'
import type { Rule } from '../verdict.js'

/** An amount rose by more than its limit: for a plain test, for a suite, or with `totals` for the run. */
export function increase(name: Rule, amount: Amount, usual?: number): GateRule {
  return {
    name,
    check({ pairs, plain, suites, changes, limits }) {
      const given = limits.maxIncrease[amount]
      const most = given ?? usual
      const over = (label: string, before?: number, after?: number, place = {}, room = 1) => {
        if (most === undefined || !before || after === undefined) return []
        const message = `${label}: ${shownChange(amount, before, after)}, over the +${Math.round(100 * most)}% allowed.`
        return after > room * before * (1 + most + 1e-9) ? [{ message, ...place }] : []
      }
      const [label, total] = [amountNames[amount], changes.totals[amount]]
      const unchecked = given === undefined ? [] : noLongerKnown(pairs, amount)
      if (limits.totals) return [...unchecked, ...over(label, total.before, total.after)]
      return [
        ...unchecked,
        ...plain.pairs.flatMap((pair) => {
          const { test, before, after } = pair
          const room = given === undefined ? roomForLongerTalk(pair) : 1
          return over(label, before?.[amount], after[amount], placeOf(test), room)
        }),
        ...suites.flatMap((suite) =>
          compared(suite.measures, amount)
            // A few long replies can raise a suite's sum by half. A handful of rows can only be unanimous.
            .filter(
              ({ paired }) => given !== undefined || paired.shift === 'up' || paired.unanimous,
            )
            .flatMap(({ paired }) =>
              over(`${label} per row`, paired.before, paired.after, suitePlace(suite)),
            ),
        ),
      ]
    },
  }
}

/** A simulated user may talk for longer by chance, and each further turn repeats all those before it. */
function roomForLongerTalk({ beforeRuns = [], afterRuns = [] }: Pair): number {
  const count = (runs: RunDigest[], keep: (span: SpanDigest) => boolean): number =>
    runs.flatMap(({ spans }) => spans).filter(keep).length
  const growth = (keep: (span: SpanDigest) => boolean): number =>
    count(afterRuns, keep) / (count(beforeRuns, keep) || Number.POSITIVE_INFINITY)
  const moves = growth(({ kind, name }) => kind === 'judge' && name === simulatedUser)
  const calls = growth(({ kind }) => kind === 'llm')
  return moves > 1 ? Math.max(1, Math.min(calls, moves) * Math.min(calls, 2 * moves)) : 1
}

/** A limit that the user gave must not pass because its figure is gone, as with a model that has no price. */
function noLongerKnown(pairs: Pair[], amount: Amount): { message: string }[] {
  const lost = pairs.filter(
    ({ test, before, after }) => before?.[amount] && after[amount] === undefined && !isBroken(test),
  )
  if (!lost[0]) return []
  const { test, after } = lost[0]
  const fix =
    after.tokens === undefined
      ? 'Have its calls report their usage, as a stream does only if it is asked to.'
      : amount === 'costUsd' && 'Give its model a price with the prices option.'
  const message = `The limit on ${amountNames[amount].toLowerCase()} cannot be checked, since that figure is no longer known for ${counted(lost.length, 'test')}, such as ${titleOf(test)} (${after.models.join(', ')}).`
  return [{ message: fix ? `${message} ${fix}` : message }]
}
