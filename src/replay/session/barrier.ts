import { scrub } from '../../cassette/secrets/finder.js'
import { FrozenEvalError } from '../../run/error.js'
import { printable } from '../../run/printable.js'
import type { Recorder } from '../../run/scope.js'
import type { Policy } from '../options/policy.js'

/** Stands where a session would, for calls that belong to no cassette and may not go out. */
export class Barrier implements Recorder {
  readonly state = 'barrier'
  readonly signal = undefined
  private readonly reported = new WeakSet<Error>()

  constructor(
    /** Its `allowHosts` still hold. */
    readonly policy: Policy,
    /** Why this call is refused. */
    readonly refusal: (call: string) => string,
    private readonly report: (problem: Error) => void,
  ) {}

  snapshot(): undefined {
    return undefined
  }

  fail<Problem extends Error>(problem: Problem): Problem {
    if (!this.reported.has(problem)) this.report(problem)
    this.reported.add(problem)
    return problem
  }

  miss(message: string): FrozenEvalError {
    return this.fail(new FrozenEvalError('miss', printable(scrub(message, this.policy.options))))
  }
}

export const blockedByOption = (call: string): string =>
  `blockNetwork refused ${call}: this test has no cassette. Wrap it in withCassette(), or ` +
  'add the host to allowHosts.'
