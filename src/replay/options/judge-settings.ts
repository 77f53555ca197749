import type { Price } from '../../providers/wire.js'
import { installedRecorder } from '../calls/judge.js'
import { projectOptions } from './configure.js'
import type { Judge } from './judge.js'

/** The judge and the prices in force: the test's, then `FE_JUDGE`, then the project's. */
export function judgeSettings(): { judge?: Judge; prices?: Record<string, Price> } {
  const policy = installedRecorder()?.policy()
  const project = projectOptions()
  return {
    judge: policy?.own.judge ?? (process.env.FE_JUDGE || project.judge),
    prices: (policy?.options ?? project).prices,
  }
}
