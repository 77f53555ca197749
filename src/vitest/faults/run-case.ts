import type { FaultCase } from '../../replay/calls/faults/fault-case.js'
import { recordCommand } from '../../replay/match/miss.js'
import { causeOfMiss, isMiss } from '../../replay/match/miss-error.js'
import { droppedFailures } from '../../replay/save/kept.js'
import type { FaultCaseRecord } from '../../report/results/fault-grid.js'
import { messageOf } from '../../run/error.js'
import { clip } from '../../run/printable.js'
import type { Test } from '../lifecycle/task.js'
import { type Body, type Outcome, runBody } from '../wrappers/run-body.js'
import { expectAfresh } from './expectations.js'
import { CaseWatch, type Ending } from './watch.js'

export interface CaseResult {
  record: FaultCaseRecord
  /** It says nothing about the app, so no pass rate may allow for it. */
  broken: boolean
  missed: boolean
  /** The assertion that it failed on, which knows its line and its diff. */
  assertion?: Error
  recorded: number
}

export interface Time {
  /** How long the case may take, as it stands. */
  limitMs(): number
  /** Whether Vitest has given up on the test. */
  isUp(): boolean
  /** The delays of the timers that the clean run set and did not wait for. */
  deadlines: number[]
}

export async function runCase(
  test: Test,
  one: FaultCase,
  body: Body,
  { limitMs, isUp, deadlines }: Time,
): Promise<CaseResult> {
  const { session } = one
  const softFailures = expectAfresh(test, isUp)
  const watch = new CaseWatch(one, isUp, deadlines)
  let finished: Outcome | undefined
  const running = runBody(session, body).then((outcome) => {
    finished = outcome
  })
  const ending = await watch.until(running, limitMs)
  const [outcome, { hanging }] = [finished, one]
  if (outcome) await watch.drain(limitMs())
  const [problem] = session.outcome.problems
  const { repeats } = one
  await one.stop()
  await watch.drain(100)
  watch.stop()

  const errors = softFailures()
  const thrown = outcome && 'error' in outcome ? outcome : undefined
  if (problem) errors.splice(0, errors.length, describeProblem(one, problem))
  else if (!outcome) errors.splice(0, errors.length, describeWait(ending, hanging))
  else if (thrown) errors.push(describeError(thrown.error))
  if (!one.struck && !problem)
    errors.push(`This run never made the call that the clean run made. ${keptState}`)

  const [failure] = droppedFailures(session)
  if (failure) {
    const note = `A real call failed after the fault (${failure.failure}). Errors are not recorded, so run it again, or set recordErrors: true.`
    errors.push(note)
  }
  const recorded = one.save(errors.length === 0)
  return {
    record: {
      call: one.call.number,
      fault: String(one.fault),
      error: errors.length > 0 ? clip(session.shown(errors.join('\n')), 4000) : undefined,
      repeats: repeats.length > 0 ? repeats.map((text) => session.shown(text)) : undefined,
    },
    broken: Boolean(problem || failure || thrown?.broken) || !one.struck,
    missed: isMiss(problem),
    assertion: [thrown?.error].find(isAssertion),
    recorded,
  }
}

const isAssertion = (error: unknown): error is Error =>
  (error as Error | undefined)?.name === 'AssertionError' && 'actual' in (error as Error)

const keptState =
  "Does the app keep a cache or a history between runs? Create it inside the test's function, or leave this call out with at."

function describeProblem({ struck, session }: FaultCase, problem: Error): string {
  const cause = causeOfMiss(problem)
  if (!cause) return problem.message
  return struck
    ? `${cause.text}\n\nIt is made only after this fault. Record it:  ${recordCommand(session)}`
    : `${cause.text}\n\nThat came before the fault, where each run must be like the clean one. ${keptState}`
}

function describeWait(ending: Ending, hanging: boolean): string {
  if (hanging) {
    const why =
      ending === 'stuck'
        ? 'it has no time-out of under 10 minutes'
        : "it had not given up when the case's time ran out"
    return `The app waits for ever on this call: ${why}. Give the client a timeout, or pass an AbortSignal.`
  }
  return ending === 'stuck'
    ? 'The app waits for ever after this fault, with no call or timer left that could wake it.'
    : "The app was still running when this case had used its share of the test's time-out."
}

function describeError(error: unknown): string {
  const name =
    error instanceof Error ? (error.name === 'Error' ? error.constructor.name : error.name) : ''
  const message = messageOf(error) || 'It failed with no message.'
  return ['', 'Error', 'AssertionError'].includes(name) ? message : `${name}: ${message}`
}
