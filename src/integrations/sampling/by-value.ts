import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { type Candidate, needsList, oneByOne, type Sampler } from './sampler.js'

/** Keeps those whose score, by name or from a function, is in range. One with none is left out. */
export function byScore(
  score: string | ((candidate: Candidate) => number | undefined),
  options: { below?: number; atLeast?: number },
): Sampler {
  const schema = z.strictObject({ below: z.optional(z.number()), atLeast: z.optional(z.number()) })
  const { below = Infinity, atLeast = -Infinity } = parseOptions(
    'samplers.byScore',
    schema,
    options,
  )
  const unbounded = below === Infinity && atLeast === -Infinity
  if (unbounded || below <= atLeast || !['string', 'function'].includes(typeof score)) {
    throw new FrozenEvalError(
      'usage',
      "samplers.byScore needs a score and a range: byScore('feedback', { below: 0.5 }).",
    )
  }
  const keep = (item: Candidate): boolean => {
    const value = typeof score === 'string' ? item.scores?.[score] : score(item)
    return typeof value === 'number' && value >= atLeast && value < below
  }
  const sampler = oneByOne(() => keep)
  if (typeof score === 'function') return sampler
  const live = 'A live call has no named scores yet. Give samplers.byScore a function of the call.'
  return {
    ...sampler,
    gate() {
      throw new FrozenEvalError('usage', live)
    },
  }
}

/** The newest first, and at most `count` of them. */
export function recentFirst(count?: number): Sampler {
  const schema = z.strictObject({ count: z.optional(z.int().check(z.gte(0))) })
  parseOptions('samplers.recentFirst', schema, { count })
  const time = (item: Candidate): number => item.startedAt?.getTime() ?? 0
  return {
    newestFirst: true,
    select: (items) => items.toSorted((a, b) => time(b) - time(a)).slice(0, count),
    gate: () =>
      count === undefined
        ? () => true
        : needsList(
            'samplers.recentFirst(count)',
            'samplers.recentFirst() with the maxQueue option',
          ),
  }
}
