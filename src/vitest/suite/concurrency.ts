import { singleton } from '../../run/scope.js'
import { workerConfig } from './host.js'

const running = singleton('running suites', () => new Map<object, number>())

/**
 * Vitest's own queue holds the rows that wait, so waiting counts toward no time-out. It reads
 * `maxConcurrency` once, before the file's first test, and keeps what it read. So it is given a
 * value that follows the running suite, and is the user's own for every other test.
 */
export function letSuitesSetConcurrency(): void {
  const config = workerConfig()
  const own = config?.maxConcurrency
  if (!config || typeof own !== 'number') return
  const limit = (): number => (running.size > 0 ? Math.min(...running.values()) : own)
  config.maxConcurrency = { valueOf: limit, toJSON: limit }
}

/** Files that share a worker share its queue too, and the one that makes it may have no suite. */
export function prepareSharedWorker(): void {
  if (workerConfig()?.isolate === false) letSuitesSetConcurrency()
}

/** Sets how many tests run at once, until the function that it returns is called. */
export function limitTo(concurrency: number): () => void {
  const key = {}
  running.set(key, concurrency)
  return () => void running.delete(key)
}
