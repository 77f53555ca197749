import { rounded } from './changes.js'
import type { Pair } from './pair.js'

/**
 * How a test did beside the base: the sum of its scores' changes, and 1 for a failure that came or
 * went. Below 0 is worse. `undefined` if the base lacks it.
 */
export function rowChange({ before, after, passUnknown }: Pair): number | undefined {
  if (!before) return undefined
  let change = passUnknown ? 0 : Number(after.passed) - Number(before.passed)
  for (const [name, score] of Object.entries(after.scores))
    if (Object.hasOwn(before.scores, name)) change += score - (before.scores[name] as number)
  return rounded(change)
}
