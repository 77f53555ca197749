import { isBroken } from '../compare/outcome.js'
import type { Pair } from '../compare/pair.js'
import { titleOf } from '../results/figures.js'
import { counted } from '../views/measure-text.js'
import type { Limits } from './limits.js'

function such(what: string, pairs: Pair[]): string[] {
  return pairs[0]
    ? [`Tests whose ${what}: ${pairs.length}, such as ${titleOf(pairs[0].test)}.`]
    : []
}

/** The tokens and costs that were not compared. That is a warning where the user set a limit on them, or the base's cost is known. */
export function unknownAmounts(
  pairs: Pair[],
  { maxIncrease }: Limits,
): { warnings: string[]; notes: string[] } {
  const cost = such(
    'cost is unknown, and was not compared',
    pairs.filter(({ after }) => after.costUsd === undefined),
  )
  const tokens = such(
    'tokens are unknown, and were not compared',
    pairs.filter(({ after }) => after.tokens === undefined && maxIncrease.tokens !== undefined),
  )
  const partly = such(
    'tokens and cost leave out a call that reports neither, as a rerank does',
    pairs.filter((pair) => pair.partly),
  )
  if (maxIncrease.costUsd !== undefined) return { warnings: [...tokens, ...cost], notes: partly }
  const lost = pairs.filter(
    ({ test, before, after }) => before?.costUsd && after.costUsd === undefined && !isBroken(test),
  )
  if (!lost[0]) return { warnings: tokens, notes: [...cost, ...partly] }
  const models = [...new Set(lost.flatMap(({ after }) => after.models))].join(', ')
  const unchecked = `The cost of ${counted(lost.length, 'test')} is no longer known (${models}), so a rise in it would go unseen. Give the model a price with the prices option, and have streams report their usage.`
  return { warnings: [...tokens, unchecked], notes: partly }
}
