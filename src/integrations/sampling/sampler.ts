import { FrozenEvalError } from '../../run/error.js'
import type { Usage } from '../../run/span.js'

/** What a sampler sees of a trace, or of a call that has just returned. */
export interface Candidate {
  /** A trace has one; a live call does not yet. */
  id?: string
  name?: string
  input?: unknown
  output?: unknown
  startedAt?: Date
  durationMs?: number
  error?: string
  usage?: Usage
  /** Scores that it already has, by name. */
  scores?: Record<string, number>
  metadata?: Record<string, unknown>
}

/** Decides on live calls, one at a time. */
export type Gate = (candidate: Candidate) => boolean

export interface Sampler {
  /** The chosen ones of a list. */
  select<Item extends Candidate>(items: readonly Item[]): Item[]
  /** @internal The same, with draws that do not depend on those under another salt. */
  salted?(salt: string): Sampler
  /** @internal Each gate has its own state. Throws if the sampler needs the whole list. */
  gate(): Gate
  /** @internal A live queue serves the newest call first, and drops the oldest. */
  newestFirst?: boolean
}

/** A sampler, a rate from 0 to 1, or a function that says whether to keep a candidate. */
export type Sampling = Sampler | number | ((candidate: Candidate) => boolean)

/** A sampler that decides on a list just as it does on live calls. */
export function oneByOne(gate: () => Gate): Sampler {
  return { gate, select: (items) => items.filter(gate()) }
}

export const salted = (sampler: Sampler, salt: string): Sampler => sampler.salted?.(salt) ?? sampler

export function needsList(sampler: string, instead: string): never {
  throw new FrozenEvalError(
    'usage',
    `${sampler} chooses from a whole list, and observe() sees one call at a time. Use ${instead}.`,
  )
}
