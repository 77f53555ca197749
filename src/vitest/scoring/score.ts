import { evaluate } from '../../metrics/evaluate.js'
import { flattenMetrics, type Metric, type Metrics } from '../../metrics/metric.js'
import type { Result } from '../../metrics/result.js'
import type { Sample } from '../../metrics/sample.js'
import { currentSession } from '../../replay/session/active.js'
import type { Session } from '../../replay/session/session.js'
import type { MetricRecord } from '../../report/results/results.js'
import { meanScores } from '../../report/results/tally.js'
import type { Scored } from '../../report/shown/shown.js'
import { FrozenEvalError } from '../../run/error.js'
import type { Run } from '../../run/run.js'
import { singleton } from '../../run/scope.js'
import { slot } from '../../run/slot.js'
import { describeResult } from './describe-result.js'
import { failureAt } from './failure.js'
import { heldToRecording, noteLowScores } from './held.js'

/** The metrics of one run, and what they have given so far. */
export interface Scorecard {
  /** From `withMetrics`; absent while no wrapped function is running. */
  metrics?: Metric[]
  /** Its row's fields, which stand where a sample leaves them out. */
  sample?: Sample
  /** What was scored last, for the report. */
  scored?: Scored
  /** All that its records are of. */
  history: Scored[]
  records: MetricRecord[]
  calls: Scoring<unknown>[]
  /** A part with a cassette of its own failed in a way that no pass rate may allow for. */
  broken?: boolean
}

const cards = slot<Session, Scorecard>('scorecard')

const lowScores = singleton('low-scores', () => new WeakSet<object>())

/** Whether this is the error of a result that fell short, with no metric errored. */
export function isLowScore(error: unknown): boolean {
  return lowScores.has(error as object)
}

/** Makes such an error, shown at `site`. */
export function lowScore(site: Error, message: string): Error {
  const error = failureAt(site, message)
  lowScores.add(error)
  return error
}

export function scorecardOf(session: Session): Scorecard {
  const known = cards.get(session)
  if (known) return known
  const card = { history: [], records: [], calls: [] }
  cards.set(session, card)
  return card
}

export function hasErroredMetric(session: Session): boolean {
  return scorecardOf(session).records.some(({ status }) => status === 'errored')
}

/** The session of the wrapped function that is running, through any `useCassette` inside it. */
export function wrappedSession(session = currentSession()): Session | undefined {
  if (!session || cards.get(session)?.metrics) return session
  return session.outer && wrappedSession(session.outer)
}

/** Counts a result in the summary, the results file and the cassette's scores, and gives it as counted. */
export function noteResult(
  session: Session,
  given: Result,
  scored: Scored,
  metrics: Metrics,
): Result {
  const { records, history } = scorecardOf(session)
  const result = heldToRecording(session, given)
  if (!result.passed) noteLowScores(session, result, scored)
  history.push(scored)
  const list = flattenMetrics(metrics)
  for (const [i, { details, ...plain }] of result.metrics.entries()) {
    const record = list[i]?.paid ? { ...plain, byJudge: true } : plain
    const example = (details as { example?: unknown } | null | undefined)?.example === true
    records.push(example ? { ...record, example } : record)
  }
  session.log.mark({
    scores() {
      const means = meanScores(records)
      return Object.keys(means).length > 0 ? means : undefined
    },
  })
  return result
}

/** A promise that knows whether anybody waits for it. */
class Scoring<T> extends Promise<T> {
  static override readonly [Symbol.species] = Promise
  awaited = false
  settled = false

  // biome-ignore lint/suspicious/noThenProperty: `await` calls this on a subclass, which is the point
  override then<A = T, B = never>(
    fulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    rejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.awaited = true
    return super.then(fulfilled, rejected)
  }

  /** Resolves to the error, if any, and does not count as waiting. */
  failure(): Promise<unknown> {
    return super.then(
      () => undefined,
      (error) => error,
    )
  }
}

/** Scores with the test's metrics, or with `own` in their place. Rejects unless the result passes. */
export function score(output: unknown, sample?: Sample, own?: Metrics, run?: Run): Promise<Result> {
  return scoreAt(new Error(), output, sample, own, run)
}

/** As `score`, with a failure shown at `site`. Rows share one, since a stack is slow to take. */
export function scoreAt(
  site: Error,
  output: unknown,
  given?: Sample,
  own?: Metrics,
  run?: Run,
): Promise<Result> {
  const session = wrappedSession() ?? currentSession()
  const card = session && scorecardOf(session)
  const metrics = own ?? card?.metrics
  if (!session || !card || !metrics || (Array.isArray(metrics) && metrics.length === 0)) {
    const advice = "Wrap the test: test('…', withMetrics(correctness())(async () => …))."
    return Promise.reject(
      new FrozenEvalError('usage', `fe.score() has no metrics to run. ${advice}`),
    )
  }
  const work = async (): Promise<Result> => {
    const { log } = session
    session.noteSecretVariables()
    const sample = card.sample ? overRow(card.sample, given) : given
    card.scored = { output, sample }
    if (sample?.input !== undefined) log.describe({ input: log.info.input ?? sample.input })
    if (!(output instanceof Promise)) log.describe({ output })
    const measured = await evaluate(metrics, output, sample, { run })
    const result = noteResult(session, measured, { output, sample }, metrics)
    if (result.passed) return result
    const message = session.shown(describeResult(result, output))
    const errored = result.metrics.some(({ status }) => status === 'errored')
    throw errored ? failureAt(site, message) : lowScore(site, message)
  }
  return tracked(card, work)
}

// What is not a sample is passed on, for `evaluate` to refuse.
function overRow(row: Sample, given?: Sample): Sample {
  if (given === undefined) return row
  return typeof given === 'object' ? { ...row, ...given } : given
}

/** Counts as scoring, and fails the test even if nobody waits for it. */
export function tracked<T>(card: Scorecard, work: () => Promise<T>): Promise<T> {
  if (!card.metrics) return work()
  const call: Scoring<T> = new Scoring<T>((resolve, reject) => {
    const settle =
      <Value>(end: (value: Value) => void) =>
      (value: Value): void => {
        call.settled = true
        end(value)
      }
    work().then(settle(resolve), settle(reject))
  })
  void call.failure()
  card.calls.push(call)
  return call
}

/** Waits for the scores that a function did not wait for, and gives the first one's failure. */
export function forgottenFailure({ calls }: Scorecard): Promise<unknown> | undefined {
  const forgotten = calls.filter((call) => !call.awaited || !call.settled)
  if (forgotten.length === 0) return undefined
  return Promise.all(forgotten.map((call) => call.failure())).then((failures) =>
    failures.find((failure) => failure !== undefined),
  )
}
