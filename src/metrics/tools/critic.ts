import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { similarity } from '../edit-distance.js'
import { caseless, plainText } from '../typography.js'
import { valueScore } from './compare-args.js'
import { instantOf } from './instant.js'
import { type Grading, grading, gradingOf, type Matcher } from './matcher.js'
import { show } from './show.js'

/** Scores one field of a tool call's arguments. It is an asymmetric matcher too. */
export type Critic = Matcher

export interface CriticOptions {
  /** Its share in the call's argument score. Default 1. */
  weight?: number
}

function optionsOf<Shape extends z.core.$ZodLooseShape>(
  name: string,
  own: Shape,
  options: unknown,
) {
  const schema = z.strictObject({ weight: z.optional(z.number().check(z.gt(0))), ...own })
  return parseOptions(`critic.${name}`, schema, options)
}

function made(
  label: string,
  { weight = 1 }: CriticOptions,
  score: Grading['score'],
  optional = false,
): Critic {
  const critic = {
    $$typeof: Symbol.for('jest.asymmetricMatcher'),
    [grading]: { weight, optional, score },
    asymmetricMatch: (actual: unknown): boolean => valueScore(critic, actual, false) === 1,
    toAsymmetricMatcher: (): string => label,
    toString: (): string => 'Critic',
  }
  return critic
}

function check(holds: boolean, problem: string): void {
  if (!holds) throw new FrozenEvalError('usage', problem)
}

export const critic = {
  /** Equal, with no extra fields. */
  exact(value: unknown, options?: CriticOptions): Critic {
    return made(show(value), optionsOf('exact', {}, options), (actual) =>
      Number(valueScore(value, actual, false) === 1),
    )
  },

  /** A number in the range, ends included. */
  range(min: number, max: number, options?: CriticOptions): Critic {
    check(
      typeof min === 'number' && typeof max === 'number' && min <= max,
      'critic.range takes two numbers, the lower first.',
    )
    return made(`${min} to ${max}`, optionsOf('range', {}, options), (actual) =>
      Number(typeof actual === 'number' && actual >= min && actual <= max),
    )
  },

  /** Text that is similar enough; below the threshold it scores its similarity. */
  text(
    text: string,
    options?: CriticOptions & { threshold?: number; ignoreCase?: boolean },
  ): Critic {
    check(typeof text === 'string', 'critic.text takes the expected text.')
    const own = {
      threshold: z.optional(z.number().check(z.gte(0), z.lte(1))),
      ignoreCase: z.optional(z.boolean()),
    }
    const { threshold = 0.8, ignoreCase = true, weight } = optionsOf('text', own, options)
    const fold = (value: string): string => plainText(ignoreCase ? caseless(value) : value)
    return made(`text like ${show(text)}`, { weight }, (actual) => {
      if (typeof actual !== 'string') return 0
      const { score } = similarity(fold(text), fold(actual))
      return score + 1e-9 >= threshold ? 1 : score
    })
  },

  /** The same date, time or instant, however it is written. */
  date(date: Date | string, options?: CriticOptions & { toleranceMs?: number }): Critic {
    const wanted = instantOf(date)
    check(
      wanted !== undefined,
      `critic.date cannot read ${show(date)}. Write it as 2025-03-02, 14:30 or 2025-03-02T14:30Z.`,
    )
    const { toleranceMs = 0, weight } = optionsOf(
      'date',
      { toleranceMs: z.optional(z.number().check(z.gte(0))) },
      options,
    )
    return made(show(date) + (toleranceMs ? ` ± ${toleranceMs} ms` : ''), { weight }, (actual) =>
      Number(Math.abs((instantOf(actual) ?? Number.NaN) - (wanted as number)) <= toleranceMs),
    )
  },

  /** The best of these values, matchers or critics. */
  oneOf(choices: readonly unknown[], options?: CriticOptions): Critic {
    check(Array.isArray(choices) && choices.length > 0, 'critic.oneOf takes a list of choices.')
    return made(`one of ${show(choices)}`, optionsOf('oneOf', {}, options), (actual, compare) =>
      Math.max(...choices.map((choice) => compare(choice, actual))),
    )
  },

  /** Absent, or as `expected` says. */
  optional(expected?: unknown, options?: CriticOptions): Critic {
    const { weight = gradingOf(expected)?.weight } = optionsOf('optional', {}, options)
    const label = `optional ${expected === undefined ? 'value' : show(expected)}`
    return made(
      label,
      { weight },
      (actual, compare) => (expected === undefined ? 1 : compare(expected, actual)),
      true,
    )
  },
}
