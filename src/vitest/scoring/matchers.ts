import type { MatcherState } from 'vitest'
import { scrub } from '../../cassette/secrets/finder.js'
import { costUnder, latencyUnder, tokensUnder } from '../../metrics/budget/budgets.js'
import { evaluate, outcomeOf } from '../../metrics/evaluate.js'
import type { Measurement, Metric, Metrics } from '../../metrics/metric.js'
import type { ExpectedTool, Sample } from '../../metrics/sample.js'
import { type ToolCalledOptions, toolCalled } from '../../metrics/tools/called.js'
import { compareShapes, describeShapeChange, shapeOf } from '../../metrics/tools/shape.js'
import { type ToolSequenceOptions, toolSequence } from '../../metrics/tools/trajectory.js'
import { currentSession } from '../../replay/session/active.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { printable } from '../../run/printable.js'
import type { Run } from '../../run/run.js'
import { attemptOf } from '../lifecycle/attempt.js'
import { describeResult } from './describe-result.js'
import { noteResult, scorecardOf, wrappedSession } from './score.js'

type Own<Options> = Omit<Options, 'name' | 'weight'>

declare module 'vitest' {
  // With no type parameters, since Vitest 4 and 5 name different ones.
  interface Matchers {
    /** Scores the output. An errored metric fails it under `.not` too. */
    toPassMetrics(metrics: Metrics, sample?: Sample): Promise<void>
    toHaveCalledTool(name: string, options?: Own<ToolCalledOptions>): void
    toHaveToolSequence(
      expected: readonly (ExpectedTool | string)[],
      options?: Own<ToolSequenceOptions>,
    ): void
    toCostUnder(usd: number): void
    toUseTokensUnder(count: number): void
    toFinishUnder(ms: number): void
    /** A snapshot of the run's steps, model calls and tools, without their text. */
    toMatchRunSnapshot(): void
  }
}

interface Verdict {
  pass: boolean
  message(): string
}

const shown = (text: string): string => currentSession()?.shown(text) ?? printable(scrub(text))

function asRun(received: unknown): Run {
  if (Array.isArray((received as Run | undefined)?.spans)) return received as Run
  throw new FrozenEvalError(
    'usage',
    'This matcher takes a run: expect(fe.run()), or expect(loadRun(path)).',
  )
}

/** A metric that cannot tell throws, and so fails under `.not` too. */
function onRun<Args extends unknown[]>(make: (...args: Args) => Metric) {
  return function (this: MatcherState, received: unknown, ...args: Args): Verdict {
    const run = asRun(received)
    const metric = make(...args)
    const subject = { run, toolCalls: run.toolCalls, output: run.output, text: '' }
    let outcome: Pick<ReturnType<typeof outcomeOf>, 'status' | 'reason'>
    try {
      outcome = outcomeOf(metric.measure(subject) as Measurement, metric.threshold)
    } catch (error) {
      outcome = { status: 'errored', reason: messageOf(error) }
    }
    const { status, reason } = outcome
    if (status === 'skipped' || status === 'errored')
      throw new FrozenEvalError('usage', shown(`${metric.name}: ${reason}`))
    const expectation = this.isNot ? `Expected ${metric.name} not to hold. ` : ''
    return { pass: status === 'passed', message: () => shown(expectation + reason) }
  }
}

export const matchers = {
  async toPassMetrics(
    this: MatcherState,
    output: unknown,
    metrics: Metrics,
    sample?: Sample,
  ): Promise<Verdict> {
    const session = wrappedSession() ?? currentSession()
    session?.noteSecretVariables()
    if (session && !this.isNot) scorecardOf(session).scored = { output, sample }
    let result = await evaluate(metrics, output, sample)
    const statuses = result.metrics.map(({ status }) => status)
    const undecided =
      statuses.includes('errored') || statuses.every((status) => status === 'skipped')
    if (session && (!this.isNot || undecided))
      result = noteResult(session, result, { output, sample }, metrics)
    return {
      pass: undecided ? this.isNot : result.passed,
      message: () => {
        if (!this.isNot && !undecided) attemptOf(session)?.noteLowScore()
        return shown(describeResult(result, output))
      },
    }
  },
  toHaveCalledTool: onRun(toolCalled),
  toHaveToolSequence: onRun(toolSequence),
  toCostUnder: onRun(costUnder),
  toUseTokensUnder: onRun(tokensUnder),
  toFinishUnder: onRun(latencyUnder),

  toMatchRunSnapshot(this: MatcherState, received: unknown): Verdict {
    const test = attemptOf(currentSession())?.test ?? this.task
    if (this.isNot || !test) {
      throw new FrozenEvalError(
        'usage',
        'toMatchRunSnapshot works inside a test, and not with .not.',
      )
    }
    const shape = shapeOf(asRun(received)).map((line) => shown(line).replaceAll('\n', ' '))
    const { pass, expected } = this.snapshotState.match({
      testId: test.id,
      testName: test.fullTestName,
      received: `\n${shape.join('\n')}\n`,
      isInline: false,
    })
    const stored = expected?.trim().split('\n').slice(1, -1).filter(Boolean)
    const message = (): string =>
      stored
        ? `The run's shape differs from its snapshot.\n${describeShapeChange(compareShapes(stored, shape))}\n\nIf the change is intended, run vitest -u.`
        : 'The run has no snapshot, and CI writes none. Run the test locally, and commit __snapshots__.'
    return { pass, message }
  },
}
