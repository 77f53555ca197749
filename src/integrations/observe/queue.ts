import { singleton } from '../../run/scope.js'
import { Breaker } from './breaker.js'

export interface QueueOptions {
  /** The most sampled calls that may wait. Default 1000. */
  maxQueue?: number
  /** Calls scored at once. Default 4. */
  concurrency?: number
  /** Scoring stops for `cooldownMs` (30 000) after this many `failures` (5) in a row. */
  breaker?: { failures?: number; cooldownMs?: number }
  /** How long the flush at shutdown may hold the process. Default 10 000. */
  shutdownMs?: number
}

export interface Dropped {
  queueFull: number
  breakerOpen: number
  shutdown: number
}

interface Settings extends QueueOptions {
  newestFirst?: boolean
  /** Told of the first call that is dropped for each cause. */
  onDrop(cause: keyof Dropped): void
  /** Told when a caller's flush gives up, since the process may be about to end. */
  onUnflushed(pending: number): void
}

/** Resolves to whether the judge and the sinks worked, or `undefined` if the job could not tell. */
export type Job = (stop: AbortController) => Promise<boolean | undefined>

// Only queues with work are held, so an observer that is let go can be collected.
const busy = () => singleton('observe.queues', () => new Set<Queue>())

/** Runs jobs in the background, without being a reason for the process to stay. */
export class Queue {
  readonly dropped: Dropped = { queueFull: 0, breakerOpen: 0, shutdown: 0 }
  readonly breaker: Breaker
  readonly #options: Settings
  /** Runs in the context that the observer was made in, not in that of some caller's request. */
  readonly #atHome: <Value>(fn: () => Value) => Value
  readonly #waiting: Job[] = []
  readonly #running = new Set<AbortController>()
  readonly #flushes = new Set<() => void>()
  #active = false

  constructor(options: Settings, atHome: <Value>(fn: () => Value) => Value) {
    this.#options = options
    this.#atHome = atHome
    this.breaker = new Breaker(options.breaker)
  }

  get pending(): number {
    return this.#waiting.length + this.#running.size
  }

  /** `prepare` is called only if there is room, so a dropped call costs next to nothing. */
  offer(prepare: () => Job): void {
    const { maxQueue = 1000, newestFirst } = this.#options
    const full = this.#waiting.length >= maxQueue
    if (full && !newestFirst) this.#drop('queueFull', 1)
    else if (!this.breaker.admits()) this.#drop('breakerOpen', 1)
    else {
      this.#waiting.push(prepare())
      if (full && this.#waiting.shift()) this.#drop('queueFull', 1)
      if (!this.#active) this.#atHome(() => this.#start())
    }
  }

  /** Resolves when nothing is pending, or after `timeoutMs`. Its timer holds the process. */
  flush(timeoutMs?: number): Promise<void> {
    return this.#drained(timeoutMs, () => this.#options.onUnflushed(this.pending))
  }

  #drained(given?: number, gaveUp?: () => void): Promise<void> {
    // As a signal's handler it is given the signal's name.
    const timeoutMs = typeof given === 'number' ? given : (this.#options.shutdownMs ?? 10_000)
    if (!this.#active) return Promise.resolve()
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timer)
        this.#flushes.delete(done)
        resolve()
      }
      const giveUp = (): void => {
        gaveUp?.()
        done()
      }
      const timer = setTimeout(giveUp, Math.min(timeoutMs, 2 ** 31 - 1))
      this.#flushes.add(done)
    })
  }

  async shutDown(): Promise<void> {
    await this.#drained()
    busy().delete(this)
    this.#drop('shutdown', this.#waiting.splice(0).length)
    for (const stop of this.#running) stop.abort(new Error('The process is exiting.'))
  }

  #drop(cause: keyof Dropped, count: number): void {
    const first = count > 0 && this.dropped[cause] === 0
    this.dropped[cause] += count
    if (first) this.#options.onDrop(cause)
  }

  #start(): void {
    this.#active = true
    singleton('observe.beforeExit', () =>
      process.on('beforeExit', () => {
        for (const queue of busy()) void queue.shutDown()
      }),
    )
    busy().add(this)
    this.#next()
  }

  // Between rounds nothing holds the event loop, so an app that has finished reaches `beforeExit`.
  #next(): void {
    setTimeout(() => void this.#round(), 1).unref?.()
  }

  async #round(): Promise<void> {
    const { concurrency = 4, newestFirst } = this.#options
    const jobs = newestFirst
      ? this.#waiting.splice(-concurrency).reverse()
      : this.#waiting.splice(0, concurrency)
    await Promise.all(
      jobs.map(async (job) => {
        const stop = new AbortController()
        this.#running.add(stop)
        const healthy = await job(stop).catch(() => false)
        this.#running.delete(stop)
        if (healthy !== undefined) this.breaker.record(healthy)
      }),
    )
    if (this.breaker.open) this.#drop('breakerOpen', this.#waiting.splice(0).length)
    if (this.#waiting.length > 0) return this.#next()
    this.#active = false
    busy().delete(this)
    for (const done of this.#flushes) done()
  }
}

/** Waits for every observer in the process: for at most `timeoutMs`, by default its `shutdownMs`. */
export async function flush(timeoutMs?: number): Promise<void> {
  await Promise.all([...busy()].map((queue) => queue.flush(timeoutMs)))
}
