import type * as Vitest from 'vitest'
import { FrozenEvalError } from '../../run/error.js'

interface WorkerConfig {
  maxConcurrency: unknown
  isolate?: boolean
  testTimeout: number
}

// A suite is declared synchronously, and the main entry must load where Vitest is not installed.
const host = globalThis as {
  __vitest_index__?: typeof Vitest
  __vitest_worker__?: { config: WorkerConfig }
}

/** What `import 'vitest'` gives in this worker. */
export function vitestApi(): typeof Vitest {
  if (host.__vitest_index__) return host.__vitest_index__
  throw new FrozenEvalError(
    'usage',
    'evalSuite declares tests, so it belongs in a file that Vitest runs. Elsewhere, use useCassette() and evaluate().',
  )
}

export function workerConfig(): WorkerConfig | undefined {
  return host.__vitest_worker__?.config
}
