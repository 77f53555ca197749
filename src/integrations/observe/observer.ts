import { AsyncLocalStorage } from 'node:async_hooks'
import { setMaxListeners } from 'node:events'
import { isPromise } from 'node:util/types'
import type { Metric } from '../../metrics/metric.js'
import type { MetricResult } from '../../metrics/result.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { currentScope, inScope } from '../../run/scope.js'
import { priced } from '../otel/priced.js'
import { requireMetrics } from '../otel/score.js'
import { samplerOf } from '../sampling/random.js'
import type { Gate } from '../sampling/sampler.js'
import type { ObserveOptions, ObserveStats, ScoredCall, Sink } from './options.js'
import { type Dropped, type Job, Queue } from './queue.js'
import { type Report, reporter } from './report.js'
import { recordOf, type Sampled, scoreCall, until } from './scoring.js'
import { snapshot } from './snapshot.js'

const drops: Record<keyof Dropped, string> = {
  queueFull: 'Lower the sample rate, or raise concurrency or maxQueue.',
  breakerOpen: 'Metrics or sinks keep failing, so scoring pauses until a trial call succeeds.',
  shutdown: 'The process is exiting. Raise shutdownMs to wait longer.',
}

/** Everything that happens after a call has returned. None of it throws. */
export class Observer {
  readonly queue: Queue
  readonly #name: string
  readonly #options: ObserveOptions
  readonly #metrics: Metric[]
  readonly #gate: Gate
  readonly #counts = { calls: 0, sampled: 0, scored: 0, errored: 0, sinkErrors: 0 }
  readonly #report: Report

  constructor(name: string, options: ObserveOptions) {
    const sampler = samplerOf(options.sample)
    this.#name = name
    this.#options = options
    this.#metrics = requireMetrics('observe', options.metrics)
    this.#gate = sampler.gate()
    this.#report = reporter(name, options)
    const onDrop = (cause: keyof Dropped): void =>
      this.#report('service', `Calls are dropped (${cause})`, usage(drops[cause]))
    const onUnflushed = (pending: number): void =>
      this.#report(
        'service',
        'A flush ran out of time',
        usage(
          `Calls still pending: ${pending}. They are lost if the process ends now. Flush for longer, or raise concurrency.`,
        ),
      )
    const { newestFirst } = sampler
    this.queue = new Queue({ ...options, newestFirst, onDrop, onUnflushed }, keepContext())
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
    let sampled = false
    try {
      const error = thrown && messageOf(thrown.error)
      if (!this.#gate({ name, input, output, startedAt, durationMs, error })) return
      this.#counts.sampled++
      sampled = true
      this.queue.offer(() => {
        const { toSample, toSpans } = thrown ? ({} as ObserveOptions) : this.#options
        const fields = { input, output, ...atOnce(toSample?.(output, ...args)) }
        const { output: kept, ...sample } = snapshot(fields)
        const spans = snapshot([...(atOnce(toSpans?.(output, ...args)) ?? [])])
        return this.#job({ name, startedAt, durationMs, thrown, output: kept, sample, spans })
      })
    } catch (error) {
      if (sampled) this.#counts.errored++
      this.#report('usage', sampled ? 'toSample or toSpans threw' : 'The sampler threw', error)
    }
  }

  #job(call: Sampled): Job {
    const asCaller = keepContext()
    return (stop) =>
      this.#score(call, stop, asCaller).catch((error) => {
        this.#counts.errored++
        this.#report('usage', 'A call could not be scored', error)
        return false
      })
  }

  async #score(call: Sampled, stop: AbortController, asCaller: Context): ReturnType<Job> {
    const { captureContent = false } = this.#options
    const { result, timedOut } = await this.#timed(stop, 60_000, async (signal) => ({
      result: await scoreCall(this.#priced(call), this.#metrics, signal),
      timedOut: signal.aborted && !stop.signal.aborted,
    }))
    const errors = result.metrics.filter(({ status }) => status === 'errored')
    // With no output, the metrics' errors say nothing about the judge.
    for (const { name, reason } of call.thrown ? [] : errors) {
      this.#report('judge', `${name} errored`, reason)
    }
    const record = recordOf(call, result, captureContent)
    // Long enough to wait out a rate limit of a minute.
    const delivered = await this.#timed(stop, 90_000, (signal) =>
      asCaller(() => this.#deliver(record, signal)),
    )
    this.#counts[errors.length > 0 ? 'errored' : 'scored']++
    if (!delivered) return false
    // A check that lacks its input costs nothing, and must not stop the metrics that work.
    const costly = ({ status }: MetricResult, i: number): boolean =>
      status === 'errored' && this.#metrics[i]?.paid === true
    const down = timedOut || errors.length === result.metrics.length || result.metrics.some(costly)
    return call.thrown ? undefined : !down
  }

  /** A bundle lacks the table of prices, which must not cost a call its other scores. */
  #priced(call: Sampled): Sampled {
    try {
      return { ...call, spans: call.spans.map((span) => priced(span, this.#options.prices)) }
    } catch (error) {
      this.#report('usage', 'A call could not be priced', error)
      return call
    }
  }

  async #deliver(record: ScoredCall, signal: AbortSignal): Promise<boolean> {
    const sinks = [this.#options.sink].flat() as Sink[]
    const outcomes = await Promise.allSettled(
      sinks.map((sink) => until(signal, () => sink(record, signal))),
    )
    const failures = outcomes.filter((outcome) => outcome.status === 'rejected')
    for (const { reason } of failures) this.#report('service', 'A sink failed', reason)
    this.#counts.sinkErrors += failures.length
    return failures.length < sinks.length
  }

  async #timed<Value>(
    stop: AbortController,
    defaultMs: number,
    work: (signal: AbortSignal) => Promise<Value>,
  ): Promise<Value> {
    const { timeoutMs = defaultMs } = this.#options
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
}

const usage = (message: string): Error => new FrozenEvalError('usage', message)

// Spread like an object, a promise would add nothing, and its rejection would end the process.
function atOnce<Value>(value: Value): Value {
  if (!isPromise(value)) return value
  value.catch(() => {})
  throw usage('It must return its value at once, not a promise.')
}

type Context = <Value>(fn: () => Value) => Value

/** Re-enters the present async context later, but not its cassette, which will have closed. */
function keepContext(): Context {
  const enter = AsyncLocalStorage.snapshot()
  return (fn) => enter(() => (currentScope() ? inScope(undefined, fn) : fn()))
}
