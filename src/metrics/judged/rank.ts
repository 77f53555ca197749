import { FrozenEvalError } from '../../run/error.js'
import { bradleyTerry } from '../../stats/bradley-terry.js'
import { allFinished } from './jury.js'
import { answerOf } from './material.js'
import { type PairwiseOptions, type PairwiseResult, pairwise, parsePairwise } from './pairwise.js'

export interface RankResult {
  /** Best first. Candidates of equal strength share a rank. */
  ranking: {
    name: string
    rank: number
    /** Bradley-Terry log strength, with mean 0. */
    strength: number
    wins: number
    ties: number
    losses: number
  }[]
  matches: (PairwiseResult & { a: string; b: string })[]
}

/** Has every pair of candidates compared by `pairwise`, and fits Bradley-Terry to the results. */
export async function rank(
  candidates: Readonly<Record<string, unknown>> | readonly unknown[],
  options?: PairwiseOptions,
): Promise<RankResult> {
  parsePairwise('rank', options)
  const outputs = new Map(typeof candidates === 'object' ? Object.entries(candidates ?? {}) : [])
  if (outputs.size < 2) {
    throw new FrozenEvalError(
      'usage',
      'rank needs at least two outputs: rank({ short: a, long: b }, { input }).',
    )
  }
  for (const [name, output] of outputs) answerOf(output, `The candidate "${name}"`)
  // Sorted, so that reordering the candidates needs no new recording.
  const names = [...outputs.keys()].sort()
  const pairs = names.flatMap((a, i) => names.slice(i + 1).map((b) => ({ a, b })))
  const matches = await allFinished(
    pairs.map(async ({ a, b }) => ({
      a,
      b,
      ...(await pairwise(outputs.get(a), outputs.get(b), options)),
    })),
  )
  return { ranking: rankingOf(names, matches), matches }
}

function rankingOf(names: string[], matches: RankResult['matches']): RankResult['ranking'] {
  const shares = names.map((name) =>
    names.map((other) => {
      const match = matches.find(({ a, b }) => a === name && b === other)
      const reverse = matches.find(({ a, b }) => a === other && b === name)
      return match?.score ?? (reverse ? 1 - reverse.score : 0)
    }),
  )
  const strengths = bradleyTerry(shares)
  const rows = names.map((name, i) => {
    const strength = strengths[i] as number
    const met = (shares[i] as number[]).filter((_, j) => j !== i)
    return {
      name,
      rank: 1 + strengths.filter((other) => other > strength + 1e-6).length,
      strength,
      wins: met.filter((share) => share > 0.5).length,
      ties: met.filter((share) => share === 0.5).length,
      losses: met.filter((share) => share < 0.5).length,
    }
  })
  return rows.sort((a, b) => a.rank - b.rank)
}
