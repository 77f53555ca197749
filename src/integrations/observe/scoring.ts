import { randomBytes } from 'node:crypto'
import type { Metric, Subject } from '../../metrics/metric.js'
import type { Result } from '../../metrics/result.js'
import type { Sample } from '../../metrics/sample.js'
import { messageOf } from '../../run/error.js'
import { runOf } from '../../run/run.js'
import type { Span } from '../../run/span.js'
import { evaluateSeen } from '../otel/evidence.js'
import { scrubbed } from '../otel/scrubbed.js'
import type { ScoredCall } from './options.js'

/** A sampled call, as it waits in the queue. */
export interface Sampled {
  name: string
  startedAt: Date
  durationMs: number
  thrown?: { error: unknown }
  output: unknown
  sample: Sample
  spans: Span[]
}

export function scoreCall(call: Sampled, metrics: Metric[], signal: AbortSignal): Promise<Result> {
  const { name, durationMs, thrown, sample } = call
  const streamed = isStream(call.output)
  const output = streamed ? undefined : call.output
  const error = thrown && messageOf(thrown.error)
  const failure: Span[] = thrown ? [{ kind: 'step', name, error }] : []
  const spans = [...call.spans, ...failure]
  const run = { ...runOf(spans, { input: sample.input, output }), durationMs }
  // One by one, so that a judge that hangs does not take the other metrics' scores with it.
  const bounded = metrics.map((metric) => ({
    ...metric,
    measure: (subject: Subject) => until(signal, () => metric.measure(subject)).catch(explained),
  }))
  const absent = streamed
    ? 'The function returned a stream. Observe one that returns the finished text.'
    : 'The function returned nothing. Give the output with the toSample option.'
  return evaluateSeen(
    bounded,
    { output, sample, run, signal, threw: thrown !== undefined },
    {
      output: thrown ? `The function threw: ${error}` : absent,
      calls:
        'observe() sees only arguments and return values. Give toolCalls with the toSample option, or use toSpans.',
    },
  )
}

function explained(error: unknown): never {
  if (!/circular structure/.test(messageOf(error))) throw error
  throw new Error(
    'An argument or the output is not JSON, as a request or a client is not. Pick out the texts with the toSample option.',
  )
}

function isStream(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false
  return (
    Symbol.asyncIterator in value ||
    /^(Generator|Response)$/.test(`${Reflect.get(value, Symbol.toStringTag)}`)
  )
}

/** The work's value, unless the signal aborts first. The work need not heed the signal. */
export function until<Value>(
  signal: AbortSignal,
  work: () => Value | Promise<Value>,
): Promise<Value> {
  let abort = (): void => {}
  return new Promise<Value>((resolve, reject) => {
    signal.throwIfAborted()
    abort = () => reject(signal.reason)
    signal.addEventListener('abort', abort)
    Promise.resolve(work()).then(resolve, reject)
  }).finally(() => signal.removeEventListener('abort', abort))
}

export function recordOf(call: Sampled, result: Result, captureContent: boolean): ScoredCall {
  const { name, startedAt, durationMs, thrown } = call
  const metrics = result.metrics.map(({ details: _, reason, ...metric }) =>
    captureContent ? { ...metric, reason } : metric,
  )
  const kind = thrown?.error instanceof Error ? thrown.error.name : 'Error'
  const error = thrown && (captureContent ? messageOf(thrown.error) : kind)
  const content = captureContent
    ? { input: storable(call.sample.input), output: storable(call.output) }
    : {}
  const outcome = { error, ...content, passed: result.passed, score: result.score, metrics }
  return { id: randomBytes(16).toString('hex'), name, startedAt, durationMs, ...scrubbed(outcome) }
}

// A request object among the arguments must not cost the call its scores.
function storable(value: unknown): unknown {
  try {
    return scrubbed({ value }).value
  } catch {
    return '[not JSON]'
  }
}
