import * as z from 'zod/mini'
import { type Fault, namedFaults } from '../../replay/calls/faults/fault.js'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'

type Target = number | string

export interface FaultOptions {
  /** Only this call, by its number from 1 or by a tool's name; or only these. */
  at?: Target | readonly Target[]
}

/** The checked arguments of `withFaults`. */
export interface FaultPlan {
  faults: Fault[]
  at?: Target[]
}

/** As it is written in code. */
export const literal = (value: unknown): string =>
  typeof value === 'string' ? `'${value}'` : String(value)

const isFault = (value: unknown): boolean =>
  typeof value === 'number'
    ? Number.isInteger(value) && value >= 200 && value <= 599
    : (namedFaults as readonly unknown[]).includes(value)

const isTarget = (value: unknown): boolean =>
  typeof value === 'string' ? value !== '' : Number.isInteger(value) && (value as number) >= 1

export function faultPlan(faults: readonly Fault[], options?: FaultOptions): FaultPlan {
  const choices = `an HTTP status from 200 to 599, ${namedFaults.map(literal).join(', ')}`
  if (!Array.isArray(faults) || faults.length === 0) {
    throw new FrozenEvalError(
      'usage',
      `withFaults takes a list of faults first: withFaults([429, 'cut'])(async () => …). The faults are: ${choices}.`,
    )
  }
  for (const fault of faults) {
    if (isFault(fault)) continue
    const message = `withFaults: unknown fault ${literal(fault)}. The faults are: ${choices}.`
    throw new FrozenEvalError('usage', message)
  }
  if (typeof options === 'function') {
    const message = "withFaults is called twice over: withFaults([429, 'cut'])(async () => …)."
    throw new FrozenEvalError('usage', message)
  }
  const targets = z.custom<FaultOptions['at']>(
    (value) => (Array.isArray(value) ? value.length > 0 && value.every(isTarget) : isTarget(value)),
    "expected a call's number from 1, a tool's name, or a list of them",
  )
  const { at } = parseOptions('withFaults', z.strictObject({ at: z.optional(targets) }), options)
  return { faults: [...new Set(faults)], at: at === undefined ? undefined : [at].flat() }
}
