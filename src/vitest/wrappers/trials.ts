import { closeSession } from '../../replay/session/lifecycle.js'
import type { Session } from '../../replay/session/session.js'
import { describeTrials, meetsRate } from '../../report/results/rate.js'
import { messageOf } from '../../run/error.js'
import type { Attempt } from '../lifecycle/attempt.js'
import { isSkipping } from '../lifecycle/task.js'
import { withUserStack } from '../user-stack.js'
import { type Body, type Outcome, runBody } from './run-body.js'

/** Runs the whole function `count` times, one after another, each under a cassette of its own. */
export async function runTrials(
  attempt: Attempt,
  body: Body,
  { count, required }: { count: number; required: number },
  open: (trial: number) => Session,
): Promise<Outcome> {
  const softErrors = (): number => attempt.test.result?.errors?.length ?? 0
  const failures: string[] = []
  for (let trial = 1; trial <= count; trial++) {
    const session = open(trial)
    const before = softErrors()
    const outcome = await runBody(session, body)
    const stops = attempt.over || isSkipping(attempt.test)
    if (stops || ('error' in outcome && outcome.broken)) return outcome
    // A failed trial is a sample like any other, so its recording is complete.
    await closeSession(session, true)
    const problem = session.outcome.takeProblem()
    if (problem) return { error: withUserStack(problem, body.site), broken: true }
    if ('error' in outcome) failures.push(`Trial ${trial}: ${messageOf(outcome.error)}`)
    else if (softErrors() > before) failures.push(`Trial ${trial}: a soft assertion failed.`)
  }
  const rate = { passed: count - failures.length, count, required }
  attempt.record.trials = rate
  if (meetsRate(rate)) return { value: undefined }
  const more = failures.length > 3 ? [`${failures.length - 3} more trials failed.`] : []
  const message = [`Trials: ${describeTrials(rate)}.`, ...failures.slice(0, 3), ...more].join(
    '\n\n',
  )
  const error = Object.assign(new Error(message), { name: 'AssertionError' })
  return { error: withUserStack(error, body.site), broken: false }
}
