import type { Pair } from '../compare/pair.js'
import { titleOf } from '../results/figures.js'
import type { Limits } from './limits.js'

function such(what: string, pairs: Pair[]): string[] {
  return pairs[0]
    ? [`Tests whose ${what}: ${pairs.length}, such as ${titleOf(pairs[0].test)}.`]
    : []
}

/** The tokens and costs that were not compared. That is a warning where the user set a limit on them. */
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
  return maxIncrease.costUsd === undefined
    ? { warnings: tokens, notes: [...cost, ...partly] }
    : { warnings: [...tokens, ...cost], notes: partly }
}
