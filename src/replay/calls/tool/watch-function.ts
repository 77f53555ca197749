import type { StoredTool } from '../../../cassette/format/cassette.js'
import { inScope, type Scope } from '../../../run/scope.js'

export type Outcome = { value: unknown } | { error: unknown } | { abandoned: true }

export interface Watcher {
  /** The function answered; `streams` is set if its values are still to come. */
  answered?(shape: Pick<StoredTool, 'sync' | 'streams'>): void
  yielded?(value: unknown): void
  ended(outcome: Outcome): void
  /** Also follow web streams and hand-made async iterables, at the price of their other members. */
  anyStream?: boolean
}

/** Runs a function in a scope and reports how it ends, whether it returns, resolves or yields. */
export function watchFunction(scope: Scope, run: () => unknown, watcher: Watcher): unknown {
  const failed = (error: unknown, sync?: true): never => {
    watcher.answered?.({ sync })
    watcher.ended({ error })
    throw error
  }
  const answered = (value: unknown, sync?: true): unknown => {
    const streams = streamKind(value, watcher.anyStream)
    watcher.answered?.({ sync, streams })
    if (streams === 'iterator') return watchIterator(scope, value as Iterator<unknown>, watcher)
    if (streams) {
      const iterator = watchAsync(
        scope,
        (value as AsyncIterable<unknown>)[Symbol.asyncIterator](),
        watcher,
      )
      return streams === 'readable' ? readableOf(iterator) : iterator
    }
    watcher.ended({ value })
    return value
  }
  let result: unknown
  try {
    result = inScope(scope, run)
  } catch (error) {
    failed(error, true)
  }
  if (typeof (result as PromiseLike<unknown> | null)?.then !== 'function')
    return answered(result, true)
  return Promise.resolve(result).then(answered, failed)
}

function streamKind(value: unknown, anyStream = false): StoredTool['streams'] {
  const tag = Object.prototype.toString.call(value).slice(8, -1)
  if (tag === 'Generator') return 'iterator'
  if (tag === 'AsyncGenerator') return 'async-iterator'
  if (!anyStream || typeof value !== 'object' || value === null) return undefined
  if (tag === 'ReadableStream') return 'readable'
  const handMade = value.constructor?.name === 'Object' || 'next' in value
  return handMade && Symbol.asyncIterator in value ? 'async-iterator' : undefined
}

function* watchIterator(
  scope: Scope,
  iterator: Iterator<unknown>,
  watcher: Watcher,
): Generator<unknown> {
  let outcome: Outcome = { abandoned: true }
  try {
    for (let sent: unknown; ; ) {
      const { done, value } = inScope(scope, () => iterator.next(sent))
      if (done) {
        outcome = { value }
        return value
      }
      watcher.yielded?.(value)
      sent = yield value
    }
  } catch (error) {
    outcome = { error }
    throw error
  } finally {
    inScope(scope, () => iterator.return?.())
    watcher.ended(outcome)
  }
}

async function* watchAsync(
  scope: Scope,
  iterator: AsyncIterator<unknown>,
  watcher: Watcher,
): AsyncGenerator<unknown> {
  let outcome: Outcome = { abandoned: true }
  try {
    for (let sent: unknown; ; ) {
      const { done, value } = await inScope(scope, () => iterator.next(sent))
      if (done) {
        outcome = { value }
        return value
      }
      watcher.yielded?.(value)
      sent = yield value
    }
  } catch (error) {
    outcome = { error }
    throw error
  } finally {
    if ('abandoned' in outcome) await inScope(scope, () => iterator.return?.())
    watcher.ended(outcome)
  }
}

export function readableOf(iterator: AsyncGenerator<unknown>): ReadableStream<unknown> {
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await iterator.next()
        if (done) controller.close()
        else controller.enqueue(value)
      },
      cancel: async () => void (await iterator.return(undefined)),
    },
    { highWaterMark: 0 },
  )
}
