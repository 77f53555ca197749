import { spendOf } from '../../results/figures.js'
import { allRuns } from '../../results/tally.js'
import { shownAmount } from '../../views/units.js'
import type { GateRule } from '../rule.js'

/** What one live run would cost: every trial and hook, and no judge. */
export const maxCost: GateRule = {
  name: 'cost',
  check({ results, limits: { maxCost: most } }) {
    if (most === undefined) return []
    const cost = spendOf(allRuns(results).map((run) => ({ ...run, trial: 1 }))).costUsd
    if (cost !== undefined && cost <= most + 1e-12) return []
    const message =
      cost === undefined
        ? "--max-cost cannot be checked, since a call's cost is unknown. Give its model a price with the prices option."
        : `The run costs ${shownAmount('costUsd', cost)}, over the ${shownAmount('costUsd', most)} allowed.`
    return [{ message }]
  },
}
