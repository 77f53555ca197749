import { singleton } from '../run/scope.js'

const slotsPerServer = 8

interface Pool {
  busy: number
  waiting: (() => void)[]
}

// One listener for each signal: Node warns of a leak at eleven, and a test may have more judges.
const followers = new WeakMap<AbortSignal, Set<AbortController>>()

/**
 * Runs `work` once `server` has a free slot. When `signal` aborts it rejects at once and frees the
 * slot, whether or not `work` heeds the signal that it is given.
 */
export async function inSlot<T>(
  server: unknown,
  signal: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted()
  const own = new AbortController()
  const aborted = new Promise<never>((_, reject) => {
    own.signal.addEventListener('abort', () => reject(own.signal.reason))
  })
  const group = signal && followersOf(signal).add(own)
  const queued = take(server).then(async (release) => {
    try {
      own.signal.throwIfAborted()
      return await Promise.race([work(own.signal), aborted])
    } finally {
      release()
    }
  })
  return Promise.race([queued, aborted]).finally(() => group?.delete(own))
}

function followersOf(signal: AbortSignal): Set<AbortController> {
  const known = followers.get(signal)
  if (known) return known
  const group = new Set<AbortController>()
  followers.set(signal, group)
  signal.addEventListener('abort', () => {
    for (const follower of group) follower.abort(signal.reason)
  })
  return group
}

async function take(server: unknown): Promise<() => void> {
  const pools = singleton('judge-slots', () => new Map<unknown, Pool>())
  const pool = pools.get(server) ?? { busy: 0, waiting: [] }
  pools.set(server, pool)
  if (pool.busy < slotsPerServer) pool.busy++
  else await new Promise<void>((resolve) => pool.waiting.push(resolve))
  return () => {
    const next = pool.waiting.shift()
    if (next) next()
    else if (--pool.busy === 0) pools.delete(server)
  }
}
