import { isRecording, type StoredSpan, wasGivenUp } from '../../cassette/format/cassette.js'
import type { Metric } from '../../metrics/metric.js'
import type { Sample } from '../../metrics/sample.js'
import { blindPass, forgetFailed, noteThrown } from '../../replay/session/blind.js'
import { accidents, halfAnswer } from '../../replay/session/broken-stream.js'
import type { Entry } from '../../replay/session/log.js'
import { scrubError } from '../../replay/session/scrub-error.js'
import type { Session } from '../../replay/session/session.js'
import { unlessStuck } from '../../replay/session/stuck.js'
import { FrozenEvalError } from '../../run/error.js'
import { inScope } from '../../run/scope.js'
import { failureAt } from '../scoring/failure.js'
import { forgottenFailure, hasErroredMetric, isLowScore, scorecardOf } from '../scoring/score.js'
import { withUserStack } from '../user-stack.js'

export interface Body {
  metrics: Metric[]
  /** The fields of its row, in an `evalSuite`. */
  sample?: Sample
  run(): unknown
  /** Where the function was wrapped. */
  site: Error
}

/**
 * `broken`: the failure says nothing about the app's answers (a miss, a judge or provider that is
 * down, a misuse), so no pass rate may allow for it.
 */
export type Outcome = { value: unknown } | { error: unknown; broken: boolean }

export function isBroken(outcome: Outcome): boolean {
  return 'error' in outcome && outcome.broken
}

/** Whether it ended on an error that is no failed check. */
export function threw(outcome: Outcome): boolean {
  return 'error' in outcome && !isCheck(outcome.error) && !isLowScore(outcome.error)
}

/** Runs a wrapped function under its session. A miss outranks whatever the function made of it. */
export async function runBody(
  session: Session,
  { metrics, sample, run, site }: Body,
): Promise<Outcome> {
  const card = scorecardOf(session)
  Object.assign(card, { metrics, sample, calls: [], broken: false })
  // So that a row that throws still shows what was expected of it.
  if (sample) card.scored = { output: undefined, sample }
  let outcome: { value: unknown } | { error: unknown }
  try {
    outcome = { value: await unlessStuck(session, () => inScope({ recorder: session }, run)) }
    const waiting = forgottenFailure(card)
    const forgotten = waiting && (await waiting)
    if (forgotten !== undefined) throw forgotten
    const unscored = card.calls.length === 0 ? (card.metrics ?? []) : []
    if (unscored.length > 0) throw withUserStack(neverScored(unscored), site)
    const blind = blindPass(session)
    if (blind) throw failureAt(site, blind)
    forgetFailed(session)
  } catch (error) {
    outcome = { error }
    if (!isLowScore(error)) noteThrown(session, error)
  }
  card.metrics = undefined
  const problem = session.outcome.takeProblem() ?? halfAnswer(session, card.history)
  if (problem) return { error: withUserStack(problem, site), broken: true }
  if ('value' in outcome) return outcome
  // A pass rate may allow for this failure, and its cassette would then lose what it did not reach.
  const early = stoppedEarly(session, outcome.error)
  if (early) session.outcome.notePartial()
  // It can neither lose its recording unseen, nor pass with the one that was to be replaced.
  const unreplaced = early && session.policy.mode === 'all' && session.file?.original !== undefined
  if (unreplaced && outcome.error instanceof Error && !outcome.error.message.endsWith(keptOld))
    Reflect.set(outcome.error, 'message', outcome.error.message + keptOld)
  const broken =
    unreplaced ||
    card.broken ||
    session.outcome.errored ||
    outcome.error instanceof FrozenEvalError ||
    hasErroredMetric(session) ||
    gaveUpWaiting(session, outcome.error) ||
    accidents(session).length > 0
  return { error: scrubError(session, outcome.error), broken }
}

/** The app's own time-out, on a call that got no answer. A finished cassette that has one was meant to. */
function gaveUpWaiting({ log, file, policy }: Session, error: unknown): boolean {
  if (policy.options.recordErrors || isCheck(error)) return false
  const isUnanswered = ({ stored, source, retried }: Entry): boolean =>
    !retried &&
    wasGivenUp(stored) &&
    (source === 'recorded' || source === 'live' || file?.original?.unfinished === true)
  return isTimeOut(error) && log.entries.some(isUnanswered)
}

function isTimeOut(error: unknown, depth = 0): boolean {
  if (!(error instanceof Error) || depth > 5) return false
  return /timed? ?out|abort/i.test(error.name + error.message) || isTimeOut(error.cause, depth + 1)
}

const keptOld =
  '\n\nThis came before any call was recorded again, so the old cassette is still there. ' +
  'Mend it and record again, or delete the cassette.'

/** A new recording outdates the old ones after it, and a check that follows a call is taken for the end. */
function stoppedEarly({ log, policy, recordings }: Session, error: unknown): boolean {
  // A route may catch its error and apologise before any call. A verdict on that is no progress.
  const isApps = (span: StoredSpan): boolean => isRecording(span) && span.kind !== 'judge'
  const madeNone = !log.entries.some(({ stored }) => isApps(stored))
  if (madeNone && policy.replays && recordings.tape.spans.some(isApps)) return true
  const sources = new Set(log.entries.map(({ source }) => source))
  if (sources.has('recorded') || sources.has('reused')) return false
  return !(isCheck(error) && sources.has('replayed'))
}

/** `node:assert` is as likely to be the app's own. */
function isCheck(error: unknown): boolean {
  if (!(error instanceof Error) || Reflect.get(error, 'code') === 'ERR_ASSERTION') return false
  return error.name === 'AssertionError' || 'expected' in error
}

function neverScored(metrics: Metric[]): Error {
  const names = metrics.map(({ name }) => name).join(', ')
  return new FrozenEvalError(
    'usage',
    `This test has metrics (${names}) but never called fe.score(). Add: await fe.score(output, { input }).`,
  )
}
