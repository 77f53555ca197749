import { format } from 'node:util'
import { warnIfToolIsTested } from '../../replay/calls/tool/framework.js'
import { toolsNotRun } from '../../replay/calls/tool/not-run.js'
import { isMiss } from '../../replay/match/miss-error.js'
import { droppedFailures } from '../../replay/save/kept.js'
import { currentSession, registry } from '../../replay/session/active.js'
import { blindPass, forgetFailed, markNote, noteThrown } from '../../replay/session/blind.js'
import { accidentNote, halfAnswer } from '../../replay/session/broken-stream.js'
import { closeSession, openSession } from '../../replay/session/lifecycle.js'
import { scrubError } from '../../replay/session/scrub-error.js'
import type { Session, SessionSetup } from '../../replay/session/session.js'
import type { TestRecord } from '../../report/results/results.js'
import { FrozenEvalError } from '../../run/error.js'
import { singleton } from '../../run/scope.js'
import { type Slot, slot } from '../../run/slot.js'
import { hasErroredMetric, scorecardOf } from '../scoring/score.js'
import { type EarlierMiss, makesGood, missIn } from './earlier-miss.js'
import { isContext, isSkipping, presumedTask, type Test } from './task.js'
import { newRecord } from './test-record.js'

interface Attempts {
  byTest: Slot<Test, Attempt>
  bySession: Slot<Session, Attempt>
  /** Whether the plugin's setup file ran. */
  plugin: boolean
}

export const attempts: Attempts = singleton('attempts', () => ({
  byTest: slot('attempt'),
  bySession: slot('attempt'),
  plugin: false,
}))

/** One try of a test. A retry or a repeat is a new one, with new cursors, misses and scores. */
export class Attempt {
  readonly record: TestRecord = newRecord()
  /** The session that spans the test's hooks too. Without a wrapper or `auto`, it has no cassette. */
  base?: Session
  /** Its failure is one that the test or its suite allows for, so its cassette is finished. */
  tolerated = false
  /** A wrapper ran its function, and has seen how that ended. */
  wrapped = false
  /** How many errors it has if all came from its trials, which are samples however they end. */
  errorsOfTrials = -1
  over = false
  private readonly sessions: Session[] = []
  /** The closed cassettes that its code opened with `useCassette`. */
  private readonly nested: Session[] = []
  private readonly earlierErrors: number
  /** The first miss of this attempt or of those before it, until a retry makes it good. */
  private miss?: EarlierMiss
  private passed = false
  /** An earlier attempt passed, so Vitest's `repeats` runs this one. */
  private readonly isRepeat: boolean

  constructor(readonly test: Test) {
    this.earlierErrors = test.result?.errors?.length ?? 0
    const before = attempts.byTest.get(test)
    if (test.result?.retryCount) this.miss = before?.miss
    this.isRepeat = !!before && (before.isRepeat || before.passed)
    attempts.byTest.set(test, this)
    ;(test.meta as { frozenEval?: TestRecord }).frozenEval = this.record
  }

  /** A cassette that this attempt has open already is taken over, with the new options. */
  open(setup: SessionSetup): Session {
    let session = this.sessions.find(
      (open) => open.file?.path === setup.file && open.state !== 'closed',
    )
    if (session) {
      session.resume(setup)
      return session
    }
    const retry = (this.test.result?.retryCount ?? 0) > 0
    try {
      session = openSession({ outer: this.base, retry, ...setup })
    } catch (error) {
      if (this.test.fails) failOutsideTest(error as Error)
      throw error
    }
    // The app may have cached what the first run asked.
    if (this.isRepeat) session.outcome.notePartial()
    this.sessions.push(session)
    attempts.bySession.set(session, this)
    return session
  }

  noteClosed(session: Session): void {
    if (!this.over && this.test.retry && !this.sessions.includes(session)) this.nested.push(session)
  }

  /** A metric fell short. That is the kind of the attempt's failure, unless another came first. */
  noteLowScore(): void {
    if ((this.test.result?.errors?.length ?? 0) === this.earlierErrors)
      this.record.failure = 'score'
  }

  /** Runs once Vitest knows the outcome, which a soft assertion or a time-out also decides. */
  async finish(): Promise<void> {
    this.over = true
    const { result, fails } = this.test
    const passed = this.tolerated || result?.state === (fails ? 'fail' : 'pass')
    this.passed = passed
    const sampled = (result?.errors?.length ?? 0) <= this.errorsOfTrials
    try {
      if (this.base && !this.wrapped) this.checkUnwrapped(this.base, passed)
      if (passed && this.miss) this.checkRetry(this.miss)
      let problem: Error | undefined
      for (const session of this.sessions.toReversed()) {
        if (session.policy.options.hermetic) warnIfToolIsTested(session)
        await closeSession(session, passed || (sampled && session === this.base))
        problem ??= session.outcome.takeProblem()
        if (!session.watching) continue
        for (const error of result?.errors ?? []) scrubError(session, error)
      }
      this.conclude(passed, problem)
    } finally {
      // Vitest keeps every test until its file ends, and must not keep their cassettes too.
      this.sessions.length = 0
      this.nested.length = 0
      this.base = undefined
    }
  }

  private checkRetry(miss: EarlierMiss): void {
    const all = [...this.sessions, ...this.nested]
    if (makesGood(miss, all)) this.miss = undefined
    else if (!missIn(all)) this.sessions.at(-1)?.fail(miss.error)
  }

  private checkUnwrapped(session: Session, passed: boolean): void {
    if (passed) {
      forgetFailed(session)
      const blind = blindPass(session)
      if (blind) session.fail(new FrozenEvalError('cassette', blind))
      const half = halfAnswer(session, scorecardOf(session).history)
      if (half) session.fail(half)
      return
    }
    for (const error of this.test.result?.errors?.slice(this.earlierErrors) ?? [])
      noteThrown(session, error)
  }

  private conclude(passed: boolean, problem: Error | undefined): void {
    const { result, fails } = this.test
    const first = problem ?? result?.errors?.[this.earlierErrors]
    const isOutage = (session: Session): boolean =>
      hasErroredMetric(session) || droppedFailures(session).length > 0
    if (first && this.base?.policy.options.hermetic && !this.sessions.some(isOutage))
      addNote(first, toolsNotRun(this.sessions))
    if (first && !problem) {
      const said = format('%s %s', first.message, Reflect.get(first, 'actual'))
      for (const note of [markNote, accidentNote])
        addNote(first, this.sessions.map((session) => note(session, said)).find(Boolean))
    }
    const hidden = this.sessions.find(({ outcome }) => outcome.problems[0])?.outcome.problems[0]
    if (hidden || !passed) this.miss ??= missIn([...this.sessions, ...this.nested])
    if (hidden) this.record.failure = isMiss(hidden) ? 'miss' : 'other'
    else if (passed && !this.tolerated) this.record.failure = undefined
    else if (result?.state === 'fail' || this.tolerated) this.record.failure ??= 'other'
    if (hidden && fails) failOutsideTest(hidden)
    if (!result || !hidden) return
    if (isSkipping(this.test)) {
      Object.assign(result, { pending: false, state: 'run' })
      throw problem ?? hidden
    }
    if (!problem) return
    if (result.state !== 'fail') throw problem
    // The failures so far most likely follow from the problem, so it goes first.
    const { name, message, stack } = problem
    result.errors?.splice(this.earlierErrors, 0, { name, message, stack })
  }
}

/** In its stack too, which is what the JSON reporter gives. */
function addNote(error: { message: string; stack?: string }, note: string | undefined): void {
  if (!note) return
  const { message, stack } = error
  error.message += `\n\n${note}`
  if (message && typeof stack === 'string')
    Reflect.set(
      error,
      'stack',
      stack.replace(`: ${message}`, () => `: ${error.message}`),
    )
}

/** `test.fails` would turn a miss or a damaged cassette into a pass. */
function failOutsideTest(problem: Error): void {
  if (attempts.plugin) registry.late.push(problem)
  else void Promise.reject(problem)
}

export function attemptOf(session: Session | undefined): Attempt | undefined {
  return session && (attempts.bySession.get(session) ?? attemptOf(session.outer))
}

/** The running test's attempt. Without the plugin, it begins here and ends with the test. */
export function currentAttempt(args: readonly unknown[] = []): Attempt | undefined {
  const given = args.find(isContext)?.task as Test | undefined
  const inScope = given ? undefined : attemptOf(currentSession())
  if (inScope && !inScope.over && (attempts.plugin || !inScope.test.concurrent)) return inScope
  const test = given ?? presumedTest()
  if (!test) return undefined
  const known = attempts.byTest.get(test)
  if (known && !known.over) return known
  const attempt = new Attempt(test)
  test.context.onTestFinished(() => attempt.finish())
  return attempt
}

function presumedTest(): Test | undefined {
  const task = presumedTask()
  const concurrent = task?.type === 'suite' ? task.tasks.some(isRunning) : task?.concurrent
  if (!concurrent) return task?.type === 'test' ? task : undefined
  throw new FrozenEvalError(
    'usage',
    'Vitest does not say which concurrent test is running here. Add frozenEval() from ' +
      'frozen-eval/plugin to the plugins in vitest.config.ts, or use test.for in place of test.each.',
  )
}

function isRunning(task: { result?: { state: string } }): boolean {
  return task.result?.state === 'run'
}
