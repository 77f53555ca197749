import { faultsPath, trialPath } from '../../cassette/store/name.js'
import { filePath } from '../../cassette/store/store.js'
import { projectOptions } from '../../replay/options/configure.js'
import { chooseMode } from '../../replay/options/mode.js'
import { type CassetteOptions, mergeOptions } from '../../replay/options/options.js'
import { noteFailed } from '../../replay/session/blind.js'
import type { Session } from '../../replay/session/session.js'
import { noteSetUp } from '../../replay/session/set-up.js'
import { underCassette } from '../../replay/session/use-cassette.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { currentScope } from '../../run/scope.js'
import type { FaultPlan } from '../faults/plan.js'
import { type Attempt, currentAttempt } from '../lifecycle/attempt.js'
import { warnOfEarlyCalls } from '../lifecycle/early-calls.js'
import { identify, identifyHook } from '../lifecycle/identity.js'
import { isContext, isSkipping, isSuite, type Suite, type Test } from '../lifecycle/task.js'
import { alsoScored } from '../scoring/also-scored.js'
import { isLowScore, scorecardOf, wrappedSession } from '../scoring/score.js'
import { placeUnderRate } from '../suite/pass-rate.js'
import type { Place } from '../suite/place.js'
import { withUserStack } from '../user-stack.js'
import { type Body, isBroken, type Outcome, runBody, threw } from './run-body.js'
import { runTrials, type Trial } from './trials.js'

export interface TestOptions extends CassetteOptions {
  /** Skip the test unless the mode is `live`. */
  liveOnly?: boolean
  /** Run the whole test this many times, each with its own recorded answers. */
  trials?: number
  /** The share of trials that must pass. Default 1. */
  passRate?: number
}

export interface WrappedOptions extends TestOptions {
  /** One for each `withFaults`. */
  faults?: FaultPlan[]
}

/** Runs a wrapped function as what its arguments and scope show it to be: a test, a hook or a part. */
export async function runWrapped(
  body: Body,
  options: WrappedOptions,
  args: unknown[],
): Promise<unknown> {
  const misuse = (message: string): Error =>
    withUserStack(new FrozenEvalError('usage', message), body.site)
  if (options.passRate !== undefined && options.trials === undefined) {
    throw misuse(
      "passRate is the share of trials that must pass, so it needs trials. For the share of a suite's tests, use withPassRate().",
    )
  }
  if (options.faults && options.trials) {
    throw misuse(
      'withFaults cannot be combined with trials: its cases follow one recording. Use a test for each.',
    )
  }
  const suite = args.at(-1)
  // Not the one open session that scopeless code falls back on: this may be a concurrent test.
  const around = currentScope() && wrappedSession()
  if ((isSuite(suite) || around) && (options.trials || options.liveOnly)) {
    throw misuse('trials and liveOnly belong on the wrapper that is given to test() itself.')
  }
  if ((isSuite(suite) || around) && options.faults) {
    throw misuse(
      'withFaults runs a whole test again, so it cannot wrap a hook or a part of one. Put it on the function that is given to test(), outside any wrapper of your own.',
    )
  }
  if (around) return runPart(around, body, options)
  if (isSuite(suite)) return runHook((args.find(isContext)?.task as Test) ?? suite, body, options)
  const attempt = currentAttempt(args)
  if (!attempt) {
    throw misuse(
      options.faults
        ? 'withFaults wraps a Vitest test.'
        : 'withMetrics and withCassette wrap a Vitest test or hook. Elsewhere, use useCassette() and evaluate().',
    )
  }
  return await runTest(
    attempt,
    body,
    options,
    args.filter((arg) => !isContext(arg)),
  )
}

/** Whether a retry could ask a model or a judge again, or would replay answers that failed as they were recorded. */
function isFinal({ log, records, file }: Session): boolean {
  const failedThen = file?.original?.passed === false
  return log.entries.some(
    ({ source, stored: { kind } }) =>
      (kind === 'llm' || kind === 'judge') &&
      source !== 'mocked' &&
      (records || failedThen || source !== 'replayed'),
  )
}

function settle(outcome: Outcome): unknown {
  if ('error' in outcome) throw outcome.error
  return outcome.value
}

/** `row`: its values under `test.each` or `test.for`. `given`: its place in an `evalSuite`. */
export async function runTest(
  attempt: Attempt,
  body: Body,
  all: WrappedOptions,
  row: unknown[],
  given?: Place,
): Promise<unknown> {
  const { liveOnly, trials, passRate = 1, faults, ...options } = all
  const { test } = attempt
  if (liveOnly && chooseMode(options.mode, projectOptions().mode).mode !== 'live') {
    test.context.skip('live only: run with FE_MODE=live')
  }
  const identity = identify(test, row)
  const file = options.path === undefined ? identity.file : filePath(options.path)
  attempt.wrapped = true
  attempt.record.twin = identity.twin
  const place = given ?? placeUnderRate(test, identity.twin)
  // Until its function ends, which after a time-out it does not.
  if (place) attempt.record.row = { ...place.row, broken: true }
  if (attempt.base && (options.redact || options.placeholders))
    warnOfEarlyCalls(attempt.base, options)
  let [crashed, wasAnswered] = [false, false]
  const runOnce = async (trial?: number): Promise<Trial> => {
    const session = attempt.open({
      file: trialPath(file, trial ?? 1),
      options,
      test: identity,
      trial,
    })
    const softErrors = test.result?.errors?.length
    const outcome = await runBody(session, body)
    crashed ||= threw(outcome)
    wasAnswered ||= 'error' in outcome && isFinal(session)
    const failedSoftly = test.result?.errors?.length !== softErrors
    if (failedSoftly) noteFailed(session, { assertion: true })
    const passed = 'value' in outcome && !failedSoftly
    if (place && !isBroken(outcome) && !isSkipping(test))
      session.log.mark({ passed, alsoScored: () => alsoScored(session) })
    return { session, outcome, passed }
  }

  let outcome: Outcome
  if (trials)
    outcome = await runTrials(attempt, body.site, { count: trials, required: passRate }, runOnce)
  else if (faults) {
    const { runWithFaults } = await import('../faults/run-cases.js')
    outcome = await runWithFaults(attempt, body, faults, faultsPath(identity.file), runOnce)
  } else {
    const only = await runOnce()
    outcome = only.outcome
    if (only.session !== attempt.base) only.session.end()
  }
  if (place && !attempt.over && !isBroken(outcome))
    attempt.record.row = crashed ? Object.assign(place.row, { threw: true as const }) : place.row
  if ('error' in outcome && isLowScore(outcome.error)) attempt.noteLowScore()
  const settled = !attempt.over && test.result?.state === 'run' && !isSkipping(test)
  if (settled && 'error' in outcome && !outcome.broken && place?.tolerates(outcome.error)) {
    const retries = typeof test.retry === 'object' ? test.retry.count : test.retry
    // Or the suite would measure the best of several answers.
    if (!wasAnswered && (test.result?.retryCount ?? 0) < (retries ?? 0)) throw outcome.error
    attempt.tolerated = true
    attempt.record.tolerated = messageOf(outcome.error) || 'failed.'
    // Vitest has no state for this, and a failed row must not show as passed.
    test.context.skip(
      `failed, and counts against the suite's pass rate: ${attempt.record.tolerated.split('\n')[0]}`,
    )
  }
  return settle(outcome)
}

const hooks = new WeakMap<Test | Suite, Map<Error, object>>()

function runHook(owner: Test | Suite, body: Body, options: CassetteOptions): Promise<unknown> {
  // The same hook keeps its file when its test is tried again.
  const own = hooks.get(owner) ?? new Map<Error, object>()
  hooks.set(owner, own.set(body.site, own.get(body.site) ?? {}))
  const test = identifyHook(owner, own.get(body.site) as object)
  const file = options.path === undefined ? test.file : filePath(options.path)
  return underCassette({ file, options, test }, async (session) => {
    if (owner.type === 'suite') noteSetUp(session)
    return settle(await runBody(session, body))
  })
}

/** A wrapped function inside another, as when a wrapper of the user's own stands between ours. */
async function runPart(session: Session, body: Body, options: CassetteOptions): Promise<unknown> {
  const card = scorecardOf(session)
  const metrics = [...(card.metrics ?? []), ...body.metrics]
  if (options.path !== undefined) {
    const { test, trial } = session
    const file = trialPath(filePath(options.path), trial ?? 1)
    const setup = { file, test, trial, options: mergeOptions(session.policy.own, options) }
    return underCassette(setup, async (inner) => {
      const outcome = await runBody(inner, { ...body, metrics })
      card.calls.push(...scorecardOf(inner).calls)
      card.broken ||= isBroken(outcome)
      return settle(outcome)
    })
  }
  if (Object.keys(options).length > 0) session.setOptions(mergeOptions(session.policy.own, options))
  card.metrics = metrics
  return body.run()
}
