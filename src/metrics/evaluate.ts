import { isTooDeep, tooDeep } from '../dataset/nesting.js'
import { whyToolCallsUnknown } from '../providers/unread.js'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { mapped } from '../run/mapped.js'
import { numbering } from '../run/numbering.js'
import type { Run } from '../run/run.js'
import { currentScope, type Recorder } from '../run/scope.js'
import { isBrokenList } from './list-fields.js'
import {
  flattenMetrics,
  type Measurement,
  type Metric,
  type Metrics,
  type Subject,
} from './metric.js'
import { type MetricResult, type Result, resultOf } from './result.js'
import type { Sample } from './sample.js'
import { subjectOf } from './subject.js'
import { textOf } from './text-of.js'

export interface EvaluateOptions {
  /** The run to score, such as one from `loadRun`. Defaults to the open cassette's. */
  run?: Run
  signal?: AbortSignal
}

type Outcome = Pick<MetricResult, 'status' | 'score' | 'reason' | 'details'>

// Scores are sums of floats: 0.7 + 0.1 must still reach a threshold of 0.8.
const rounding = 1e-9

/** Scores an output. A metric that fails or errors is reported in the result, never thrown. */
export async function evaluate(
  metrics: Metrics,
  output: unknown,
  sample: Sample = {},
  options: EvaluateOptions = {},
): Promise<Result> {
  const list = flattenMetrics(metrics)
  if (typeof sample !== 'object' || sample === null) {
    throw new FrozenEvalError('usage', 'The sample must be an object, such as { input, expected }.')
  }
  const subject = subjectOf(output, sample, options.run, options.signal)
  const gaps = mapped(list, (metric) => gap(metric, subject))
  const blocker = list.find((_, i) => gaps[i] !== undefined)
  const numbered = numbering()
  const names = mapped(list, ({ name }) => numbered(name))
  const recorder = currentScope()?.recorder
  const noteReaders = watchReads(recorder)
  const measured = mapped(list, (metric, i) => {
    const unpaid = blocker && metric.paid ? `Not run, because ${blocker.name} cannot.` : undefined
    const reason = gaps[i] ?? unpaid
    const outcome = reason ? { status: 'errored' as const, reason } : measure(metric, subject)
    noteReaders([names[i] as string])
    return outcome
  })
  const waiting = names.filter((_, i) => isThenable(measured[i]))
  const outcomes = waiting.length > 0 ? await Promise.all(measured) : (measured as Outcome[])
  noteReaders(waiting)
  const result = resultOf(
    mapped(list, ({ threshold, weight }, i) =>
      Object.assign({ name: names[i] as string, score: undefined, threshold, weight }, outcomes[i]),
    ) as MetricResult[],
  )
  if (result.metrics.some(({ status }) => status === 'errored')) recorder?.outcome?.noteErrored()
  return result
}

/** Gives a function that, if the run was looked at since it was last called, puts that down to these metrics. */
function watchReads({ reads }: Partial<Recorder> = {}): (names: string[]) => void {
  let seen = reads?.count
  return (names) => {
    if (!reads || reads.count === seen) return
    seen = reads.count
    reads.by = new Set([...(reads.by ?? []), ...names])
  }
}

function gap(metric: Metric, subject: Subject): string | undefined {
  if (isThenable(subject.output)) return 'The output is a promise. Await it before scoring.'
  const missing = metric.needs.filter((need) => subject[need] === undefined)
  if (missing.length === 0) return unreadable(metric, subject)
  if (missing.includes('run')) {
    return `${metric.name} needs a run. Score under a cassette, or pass { run } to evaluate().`
  }
  const fields = missing.map((need) => `"${need}"`).join(' and ')
  return `${metric.name} needs ${fields} in the sample: fe.score(output, { ${missing.join(', ')} }).`
}

function unreadable({ needs }: Metric, subject: Subject): string | undefined {
  for (const field of needs.filter((need) => need !== 'run')) {
    if (isTooDeep(subject[field])) return `"${field}" ${tooDeep}`
    if (isBrokenList(field, subject[field]))
      return `"${field}" looks like a list, but cannot be read as one. Write it as JSON: ["one", "two"].`
  }
  const run = needs.includes('toolCalls') ? subject.run : undefined
  return run && subject.toolCalls === run.toolCalls ? whyToolCallsUnknown(run.spans) : undefined
}

function measure(metric: Metric, subject: Subject): Outcome | Promise<Outcome> {
  const checked = (measurement: Measurement): Outcome => outcomeOf(measurement, metric.threshold)
  try {
    const given = metric.measure(subject)
    return isThenable(given) ? Promise.resolve(given).then(checked).catch(errored) : checked(given)
  } catch (error) {
    return errored(error)
  }
}

const errored = (error: unknown): Outcome => ({ status: 'errored', reason: messageOf(error) })

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function'

/** Checks a measurement and sets it against the threshold. Throws on anything but a score in 0..1. */
export function outcomeOf(measurement: Measurement, threshold: number): Outcome {
  const full = typeof measurement === 'object' && measurement ? measurement : { score: measurement }
  const { skipped, score: given } = full as { skipped?: unknown; score?: unknown }
  if (typeof skipped === 'string' && (skipped || given === undefined))
    return { status: 'skipped', reason: skipped }
  const score = typeof given === 'boolean' ? Number(given) : given
  if (typeof score !== 'number' || !(score >= 0 && score <= 1 + rounding)) {
    throw new Error(`The metric gave ${textOf(score)}; a score is a number from 0 to 1.`)
  }
  const { reason = `Scored ${score}.`, details } = full as Partial<Outcome>
  const status = score + rounding >= threshold ? 'passed' : 'failed'
  return { status, score: Math.min(score, 1), reason, details }
}
