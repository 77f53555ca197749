import { createHash } from 'node:crypto'
import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { needsList, oneByOne, type Sampler, type Sampling } from './sampler.js'

export type RandomOptions = { seed?: number | string } & ({ count: number } | { rate: number })

/** @internal */
export const shareSchema = () => z.number().check(z.gte(0), z.lte(1))

/** Keeps this share, from 0 to 1. A trace gets the same answer on every run. */
export function rate(share: number): Sampler {
  parseOptions('samplers.rate', z.strictObject({ rate: shareSchema() }), { rate: share })
  const salted = (salt: string): Sampler => ({
    // Chance, not a counter: a process that lives for one call must not always decide the same way.
    ...oneByOne(
      () =>
        ({ id }) =>
          (id === undefined ? Math.random() : draw(salt, id)) < share,
    ),
    salted,
  })
  return salted('')
}

/** A `count` or a `rate`. The same seed picks the same traces, in whatever order they come. */
export function random(options: RandomOptions): Sampler {
  const schema = z.strictObject({
    seed: z.optional(z.union([z.number(), z.string()])),
    count: z.optional(z.int().check(z.gte(0))),
    rate: z.optional(shareSchema()),
  })
  const { seed = 0, count, rate: share } = parseOptions('samplers.random', schema, options)
  if ((count === undefined) === (share === undefined)) {
    throw new FrozenEvalError('usage', 'samplers.random: give either count or rate.')
  }
  if (share !== undefined) {
    return oneByOne(() => {
      let position = 0
      return ({ id }) => draw(seed, id ?? position++) < share
    })
  }
  return {
    gate: () => needsList('samplers.random({ count })', 'samplers.random({ rate })'),
    select: (items) =>
      items
        .map((item, position) => ({ item, lot: draw(seed, item.id ?? position) }))
        .sort((a, b) => a.lot - b.lot)
        .slice(0, count)
        .map(({ item }) => item),
  }
}

function draw(seed: number | string, key: number | string): number {
  return createHash('sha256').update(`${seed}\n${key}`).digest().readUInt32BE() / 2 ** 32
}

export function samplerOf(sampling: Sampling = 1): Sampler {
  if (typeof sampling === 'number') return rate(sampling)
  if (typeof sampling === 'function') return oneByOne(() => (item) => decide(sampling(item)))
  if (typeof sampling?.select === 'function') {
    if (typeof sampling.gate === 'function') return sampling
    const gate = () => needsList('A sampler with only select()', 'a function of the call')
    return { select: (items) => sampling.select(items), gate }
  }
  throw new FrozenEvalError(
    'usage',
    'sample: expected a rate from 0 to 1, a function, or a sampler such as samplers.rate(0.1).',
  )
}

// A promise, or a factory that was not called, would otherwise count as "keep everything".
function decide(answer: unknown): boolean {
  if (answer instanceof Promise) answer.catch(() => {})
  if (typeof answer !== 'object' || answer === null) return Boolean(answer)
  throw new FrozenEvalError('usage', 'A sample function must return true or false, at once.')
}
