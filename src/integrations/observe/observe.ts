import { isPromise } from 'node:util/types'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { Observer } from './observer.js'
import { type ObserveOptions, type ObserveStats, optionsSchema } from './options.js'

export interface Observed {
  /** Waits until no call is pending, for at most `timeoutMs` (by default `shutdownMs`). */
  flush(timeoutMs?: number): Promise<ObserveStats>
  stats(): ObserveStats
}

/**
 * Wraps a function so that a sample of its calls is scored after they have returned. Wrong options
 * throw here; from then on the caller sees only what `fn` does.
 */
export function observe<Fn extends (...args: never[]) => unknown>(
  fn: Fn,
  options: ObserveOptions<Parameters<Fn>, Awaited<ReturnType<Fn>>>,
): Fn & Observed {
  if (typeof fn !== 'function') {
    throw new FrozenEvalError('usage', 'The arguments are observe(fn, { metrics, sample, sink }).')
  }
  const parsed = parseOptions('observe', optionsSchema(), options)
  const observer = new Observer(parsed.name ?? (fn.name || 'anonymous'), parsed)

  function observed(this: unknown, ...args: unknown[]): unknown {
    const start = performance.now()
    let value: unknown
    try {
      value = Reflect.apply(fn, this, args)
    } catch (error) {
      observer.settled(args, start, undefined, { error })
      throw error
    }
    // Other thenables, such as query builders, may do their work again each time they are awaited.
    if (!isPromise(value)) {
      observer.settled(args, start, value)
      return value
    }
    const next = value.then(
      (output) => {
        observer.settled(args, start, output)
        return output
      },
      (error) => {
        observer.settled(args, start, undefined, { error })
        throw error
      },
    )
    // Returning the derived promise keeps a rejection that nobody handles an unhandled one.
    if (value.constructor.name === 'Promise' && Object.keys(value).length === 0) return next
    // An SDK's promise has methods of its own, such as withResponse(), so it goes back as it is.
    next.catch(() => {})
    return value
  }

  Object.defineProperties(observed, { name: { value: fn.name }, length: { value: fn.length } })
  const methods: Observed = {
    flush: (timeoutMs) => observer.queue.flush(timeoutMs).then(() => observer.stats()),
    stats: () => observer.stats(),
  }
  return Object.assign(observed, fn, methods)
}
