import { adaptive } from './adaptive.js'
import { byScore, recentFirst } from './by-value.js'
import { chain, stratified, union } from './combine.js'
import { random, rate } from './random.js'
import { tokenBudget } from './token-budget.js'

export type { Candidate, Sampler, Sampling } from './sampler.js'

/** Ways to choose which traces, or which live calls, are scored. */
export const samplers = {
  rate,
  random,
  stratified,
  byScore,
  recentFirst,
  tokenBudget,
  adaptive,
  chain,
  union,
}
