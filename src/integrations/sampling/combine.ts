import { FrozenEvalError } from '../../run/error.js'
import { samplerOf } from './random.js'
import { type Candidate, type Gate, type Sampler, type Sampling, salted } from './sampler.js'

/** Each sampler chooses from what the one before it kept. */
export function chain(...samplings: Sampling[]): Sampler {
  return chained(partsOf('chain', samplings), '')
}

function chained(given: Sampler[], salt: string): Sampler {
  const parts = apart(given, salt)
  return {
    salted: (next) => chained(given, next),
    newestFirst: parts.some((part) => part.newestFirst),
    select: (items) => parts.reduce((kept, part) => part.select(kept), [...items]),
    gate() {
      const gates = parts.map((part) => part.gate())
      return (item) => gates.every((gate) => gate(item))
    },
  }
}

/** Keeps, once, what any of the samplers keeps. */
export function union(...samplings: Sampling[]): Sampler {
  return united(partsOf('union', samplings), '')
}

function united(given: Sampler[], salt: string): Sampler {
  const parts = apart(given, salt)
  return {
    salted: (next) => united(given, next),
    newestFirst: parts.some((part) => part.newestFirst),
    select: (items) => [...new Set(parts.flatMap((part) => part.select(items)))],
    gate() {
      const gates = parts.map((part) => part.gate())
      // Every part sees every call, as it would in a list.
      return (item) => gates.reduce((kept, gate) => gate(item) || kept, false)
    },
  }
}

// With one draw for each trace, half of a half would be a half.
const apart = (parts: Sampler[], salt: string): Sampler[] =>
  parts.map((part, i) => salted(part, `${salt}/${i}`))

function partsOf(name: string, samplings: Sampling[]): Sampler[] {
  if (samplings.length > 0) return samplings.map((sampling) => samplerOf(sampling))
  throw new FrozenEvalError('usage', `samplers.${name} needs at least one sampler.`)
}

const maxLiveGroups = 1000

/**
 * Samples each group apart. `by` is a key of `metadata` or a function. `each` is for all groups,
 * or is a table by group, where `'*'` stands for the others.
 */
export function stratified(
  by: string | ((candidate: Candidate) => unknown),
  each: Sampling | Record<string, Sampling>,
): Sampler {
  if (!['string', 'function'].includes(typeof by) || each === undefined || each === null) {
    throw new FrozenEvalError(
      'usage',
      "samplers.stratified needs a key and a sampler: stratified('userId', samplers.rate(0.1)).",
    )
  }
  const isTable = typeof each === 'object' && typeof each.select !== 'function'
  const entries = Object.entries(isTable ? each : { '*': each }) as [string, Sampling][]
  const table = new Map(entries.map(([group, sampling]) => [group, samplerOf(sampling)]))
  const others = table.get('*') ?? samplerOf(0)
  const groupOf = (item: Candidate): string =>
    String(typeof by === 'string' ? item.metadata?.[by] : by(item))
  return {
    salted: (salt) =>
      stratified(
        by,
        Object.fromEntries([...table].map(([key, part]) => [key, salted(part, salt)])),
      ),
    newestFirst: [...table.values()].some((part) => part.newestFirst),
    select<Item extends Candidate>(items: readonly Item[]) {
      const groups = new Map<string, Item[]>()
      for (const item of items) {
        const group = groupOf(item)
        if (!groups.get(group)?.push(item)) groups.set(group, [item])
      }
      return [...groups].flatMap(([group, members]) => (table.get(group) ?? others).select(members))
    },
    gate() {
      if (typeof by === 'string') {
        const cause =
          'A live call has no metadata. Give samplers.stratified a function of the call.'
        throw new FrozenEvalError('usage', cause)
      }
      const gates = new Map<string, Gate>([...table].map(([group, part]) => [group, part.gate()]))
      // Groups such as user ids never end, so the late ones share a gate.
      const overflow = others.gate()
      return (item) => {
        const group = groupOf(item)
        if (!gates.has(group) && gates.size < maxLiveGroups) gates.set(group, others.gate())
        return (gates.get(group) ?? overflow)(item)
      }
    },
  }
}
