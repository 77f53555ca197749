import { AsyncLocalStorage } from 'node:async_hooks'
import { setMaxListeners } from 'node:events'
import { scrub } from '../../cassette/secrets.js'
import type { Metric } from '../../metrics/metric.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { printable } from '../../run/printable.js'
import { currentScope, inScope } from '../../run/scope.js'
import { requireMetrics } from '../otel/score.js'
import { samplerOf } from '../sampling/random.js'
import type { Gate } from '../sampling/sampler.js'
import type { ObserveOptions, ObserveStats, ScoredCall, Sink } from './options.js'
import { type Job, Queue } from './queue.js'
import { recordOf, type Sampled, scoreCall, until } from './scoring.js'
import { snapshot } from './snapshot.js'

/** Everything that happens after a call has returned. None of it throws. */
export class Observer {
  readonly queue: Queue
  readonly #name: string
  readonly #options: ObserveOptions
  readonly #metrics: Metric[]
  readonly #gate: Gate
  readonly #counts = { calls: 0, sampled: 0, scored: 0, errored: 0, sinkErrors: 0 }
  readonly #warned = new Set<string>()

  constructor(name: string, options: ObserveOptions) {
    const sampler = samplerOf(options.sample)
    this.#name = name
    this.#options = options
    this.#metrics = requireMetrics('observe', options.metrics)
    this.#gate = sampler.gate()
    this.queue = new Queue({ ...options, newestFirst: sampler.newestFirst }, keepContext())
  }

  stats(): ObserveStats {
    const { pending, dropped, breaker } = this.queue
    return { ...this.#counts, pending, dropped: { ...dropped }, breakerOpen: breaker.open }
  }

  settled(args: unknown[], start: number, output: unknown, thrown?: { error: unknown }): void {
    this.#counts.calls++
    const durationMs = performance.now() - start
    const name = this.#name
    const startedAt = new Date(Date.now() - durationMs)
    const input = args.length > 1 ? args : args[0]
    let stage = 'The sampler'
    try {
      const error = thrown && messageOf(thrown.error)
      if (!this.#gate({ name, input, output, startedAt, durationMs, error })) return
      this.#counts.sampled++
      stage = 'toSample or toSpans'
      this.queue.offer(() => {
        const { toSample, toSpans } = thrown ? ({} as ObserveOptions) : this.#options
        const fields = { input, output, ...toSample?.(output, ...args) }
        const { output: kept, ...sample } = snapshot(fields)
        const spans = snapshot([...(toSpans?.(output, ...args) ?? [])])
        return this.#job({ name, startedAt, durationMs, thrown, output: kept, sample, spans })
      })
    } catch (error) {
      if (stage !== 'The sampler') this.#counts.errored++
      this.#report(`${stage} threw`, error)
    }
  }

  #job(call: Sampled): Job {
    const asCaller = keepContext()
    return async (stop) => {
      const result = await this.#timed(stop, (signal) => scoreCall(call, this.#metrics, signal))
      const errors = result.metrics.filter(({ status }) => status === 'errored')
      // With no output, the metrics' errors say nothing about the judge.
      for (const { name, reason } of call.thrown ? [] : errors)
        this.#report(`${name} errored`, reason)
      const record = recordOf(call, result, this.#options.captureContent ?? false)
      const delivered = await this.#timed(stop, (signal) =>
        asCaller(() => this.#deliver(record, signal)),
      )
      this.#counts[errors.length > 0 ? 'errored' : 'scored']++
      if (!delivered) return false
      return call.thrown ? undefined : errors.length === 0
    }
  }

  async #deliver(record: ScoredCall, signal: AbortSignal): Promise<boolean> {
    const sinks = [this.#options.sink].flat() as Sink[]
    const outcomes = await Promise.allSettled(
      sinks.map((sink) => until(signal, () => sink(record, signal))),
    )
    const failures = outcomes.filter((outcome) => outcome.status === 'rejected')
    for (const { reason } of failures) this.#report('A sink failed', reason)
    this.#counts.sinkErrors += failures.length
    return failures.length < sinks.length
  }

  async #timed<Value>(
    stop: AbortController,
    work: (signal: AbortSignal) => Promise<Value>,
  ): Promise<Value> {
    const { timeoutMs = 60_000 } = this.#options
    const clock = new AbortController()
    setMaxListeners(0, clock.signal)
    const exit = (): void => clock.abort(stop.signal.reason)
    if (stop.signal.aborted) exit()
    stop.signal.addEventListener('abort', exit)
    const timer = setTimeout(
      () => clock.abort(new Error(`No answer within timeoutMs (${timeoutMs}).`)),
      timeoutMs,
    )
    timer.unref?.()
    return work(clock.signal).finally(() => clearTimeout(timer))
  }

  #report(what: string, cause: unknown): void {
    const { onError, captureContent } = this.#options
    try {
      if (!onError && this.#warned.has(what)) return
      const head = `observe(${this.#name}): ${what}`
      const message = printable(scrub(`${head}: ${messageOf(cause)}`))
      if (onError) {
        Promise.resolve(onError(new FrozenEvalError(codeOf(what), message))).catch(() => {})
        return
      }
      this.#warned.add(what)
      // A warning is a log too, and the cause may quote the input or the output.
      const safe = captureContent || cause instanceof FrozenEvalError
      process.emitWarning(safe ? message : `${head}. Pass onError to see why.`, 'FrozenEvalWarning')
    } catch {
      // A broken onError has no one left to tell.
    }
  }
}

const codeOf = (what: string) =>
  what.endsWith('errored') ? 'judge' : what.includes('sink') ? 'service' : 'usage'

/** Re-enters the present async context later, but not its cassette, which will have closed. */
function keepContext(): <Value>(fn: () => Value) => Value {
  const enter = AsyncLocalStorage.snapshot()
  return (fn) => enter(() => (currentScope() ? inScope(undefined, fn) : fn()))
}
