import { type Amount, amountNames, shownChange } from '../../views/units.js'
import { compared, type GateRule, placeOf, suitePlace } from '../rule.js'
import type { Rule } from '../verdict.js'

/** An amount rose by more than its limit: for a plain test, for a suite, or with `totals` for the run. */
export function increase(name: Rule, amount: Amount, usual?: number): GateRule {
  return {
    name,
    check({ plain, suites, changes, limits }) {
      const given = limits.maxIncrease[amount]
      const most = given ?? usual
      const over = (label: string, before?: number, after?: number, place = {}) => {
        if (most === undefined || !before || after === undefined) return []
        const message = `${label}: ${shownChange(amount, before, after)}, over the +${Math.round(100 * most)}% allowed.`
        return after > before * (1 + most + 1e-9) ? [{ message, ...place }] : []
      }
      const [label, total] = [amountNames[amount], changes.totals[amount]]
      if (limits.totals) return over(label, total.before, total.after)
      return [
        ...plain.pairs.flatMap(({ test, before, after }) =>
          over(label, before?.[amount], after[amount], placeOf(test)),
        ),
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
