import type { Price } from '../../providers/wire.js'
import { currentSession } from '../session/active.js'
import { projectOptions } from './configure.js'
import type { Judge } from './judge.js'

/** The judge and the prices in force: the test's, then `FE_JUDGE`, then the project's. */
export function judgeSettings(): { judge?: Judge; prices?: Record<string, Price> } {
  const session = currentSession()
  const project = projectOptions()
  return {
    judge: session?.own.judge ?? (process.env.FE_JUDGE || project.judge),
    prices: (session?.options ?? project).prices,
  }
}
