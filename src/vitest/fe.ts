import type { Result } from '../metrics/result.js'
import type { Sample } from '../metrics/sample.js'
import { currentSession } from '../replay/session/active.js'
import { exec } from '../replay/transports/exec/index.js'
import { FrozenEvalError } from '../run/error.js'
import type { Run } from '../run/run.js'
import { step, tool } from '../run/trace.js'
import { score } from './scoring/score.js'

/** What a test calls while it runs. */
export const fe = {
  /** Runs the test's metrics. Resolves to the result, or rejects with an error that lists them all. */
  score: (output: unknown, sample?: Sample): Promise<Result> => score(output, sample),

  /** The run so far. */
  run(): Run {
    const snapshot = currentSession()?.snapshot()
    if (snapshot) return snapshot()
    throw new FrozenEvalError(
      'usage',
      'fe.run() has no run to give: this test has no cassette and no mock. Wrap it in withCassette().',
    )
  },

  tool,
  step,
  exec,
}
