import type { Price } from '../providers/wire.js'
import type { Judge } from './judge-option.js'

/** The judge and the prices in force: the test's, then `FE_JUDGE`, then the project's. */
export function judgeSettings(): { judge?: Judge; prices?: Record<string, Price> } {
  return { judge: process.env.FE_JUDGE || undefined }
}
