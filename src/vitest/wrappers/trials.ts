import { closeSession } from '../../replay/session/lifecycle.js'
import type { Session } from '../../replay/session/session.js'
import { describeTrials, meetsRate } from '../../report/results/rate.js'
import { messageOf } from '../../run/error.js'
import type { Attempt } from '../lifecycle/attempt.js'
import { isSkipping } from '../lifecycle/task.js'
import { failureAt } from '../scoring/failure.js'
import { isLowScore, lowScore } from '../scoring/score.js'
import { withUserStack } from '../user-stack.js'
import { isBroken, type Outcome } from './run-body.js'

export interface Trial {
  session: Session
  outcome: Outcome
  /** It threw nothing, and no soft assertion failed. */
  passed: boolean
}

/** Runs the whole function `count` times, one after another, each under a cassette of its own. */
export async function runTrials(
  attempt: Attempt,
  site: Error,
  { count, required }: { count: number; required: number },
  run: (trial: number) => Promise<Trial>,
): Promise<Outcome> {
  const failures: string[] = []
  let byScores = true
  for (let trial = 1; trial <= count; trial++) {
    const { session, outcome, passed } = await run(trial)
    const stops = attempt.over || isSkipping(attempt.test)
    if (stops || isBroken(outcome)) return outcome
    // A failed trial is a sample like any other, so its recording is complete.
    // The test's hooks go on to use the first one's cassette.
    if (session !== attempt.base) await closeSession(session, true)
    const problem = session.outcome.takeProblem()
    if (problem) return { error: withUserStack(problem, site), broken: true }
    if ('error' in outcome) failures.push(`Trial ${trial}: ${messageOf(outcome.error)}`)
    else if (!passed) failures.push(`Trial ${trial}: a soft assertion failed.`)
    byScores &&= passed || ('error' in outcome && isLowScore(outcome.error))
  }
  const rate = { passed: count - failures.length, count, required }
  attempt.record.trials = rate
  const met = meetsRate(rate)
  attempt.errorsOfTrials = (attempt.test.result?.errors?.length ?? 0) + Number(!met)
  if (met) return { value: undefined }
  const more = failures.length > 3 ? [`${failures.length - 3} more trials failed.`] : []
  const message = [`Trials: ${describeTrials(rate)}.`, ...failures.slice(0, 3), ...more].join(
    '\n\n',
  )
  return { error: byScores ? lowScore(site, message) : failureAt(site, message), broken: false }
}
