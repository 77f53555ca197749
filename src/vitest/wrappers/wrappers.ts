import { flattenMetrics, type Metric, type Metrics } from '../../metrics/metric.js'
import type { Fault } from '../../replay/calls/faults/fault.js'
import { checkOptions } from '../../replay/options/check.js'
import { mergeOptions } from '../../replay/options/options.js'
import { FrozenEvalError } from '../../run/error.js'
import { type FaultOptions, faultPlan } from '../faults/plan.js'
import { runWrapped, type TestOptions, type WrappedOptions } from './run-wrapped.js'

/** What it returns is async, even if `fn` is not. */
// With any constraint on `Fn`, TypeScript 5 loses the types of Vitest's context and fixtures.
export type Wrapper = <Fn>(fn: Fn) => Fn

interface Stack {
  fn: (...args: never[]) => unknown
  metrics: Metric[]
  options: WrappedOptions
}

const stackKey = Symbol.for('frozen-eval.wrapped')

/** Gives a test its metrics, which `fe.score` runs, and a cassette. */
export function withMetrics(...metrics: Metrics[]): Wrapper {
  const list = flattenMetrics(metrics)
  if (list.length > 0) return wrapper('withMetrics', list, {})
  throw new FrozenEvalError(
    'usage',
    'withMetrics() needs a metric. For a cassette alone, use withCassette().',
  )
}

/** Gives a test or a hook a cassette, or options for the one that `withMetrics` opens. */
export function withCassette(options: TestOptions = {}): Wrapper {
  if (typeof options === 'function') {
    throw new FrozenEvalError(
      'usage',
      'withCassette takes options first: withCassette()(async () => …).',
    )
  }
  return wrapper('withCassette', [], checkOptions('withCassette', 'test', options))
}

/** Runs a test clean, and then once for each of its calls and each fault that fits that call. */
export function withFaults(faults: readonly Fault[], options?: FaultOptions): Wrapper {
  return wrapper('withFaults', [], { faults: [faultPlan(faults, options)] })
}

function wrapper(name: string, metrics: Metric[], options: WrappedOptions): Wrapper {
  return <Fn>(given: Fn): Fn => {
    // Vitest passes its context, a function, to a wrapper that was given no test function.
    if (typeof given !== 'function' || 'task' in given) {
      throw new FrozenEvalError('usage', `${name}(…) wraps a function: ${name}(…)(async () => …).`)
    }
    const inner = (given as { [stackKey]?: Stack })[stackKey]
    const stack: Stack = {
      fn: inner?.fn ?? (given as Stack['fn']),
      metrics: [...metrics, ...(inner?.metrics ?? [])],
      options: mergeOptions(options, inner?.options ?? {}),
    }
    const site = new Error()
    const wrapped = function (this: unknown, ...args: unknown[]): Promise<unknown> {
      const run = (): unknown => Reflect.apply(stack.fn, this, args)
      const body = { metrics: stack.metrics, run, site }
      return runWrapped(body, stack.options, args)
    }
    // Vitest finds a test's fixtures by parsing its source.
    return Object.assign(wrapped, { [stackKey]: stack, toString: () => stack.fn.toString() }) as Fn
  }
}
