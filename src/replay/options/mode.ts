import { FrozenEvalError } from '../../run/error.js'

export const modeNames = [
  'once',
  'none',
  'update',
  'new_episodes',
  'all',
  'rewrite',
  'live',
] as const

/** `rewrite` is another name for `all`. */
export type Mode = (typeof modeNames)[number]

export interface ModeChoice {
  mode: Exclude<Mode, 'rewrite'>
  /** Who chose it, which decides the advice after a miss. */
  by: 'test' | 'FE_MODE' | '-u' | 'project' | 'CI' | 'default'
}

export function chooseMode(test?: Mode, project?: Mode, update = vitestUpdates()): ModeChoice {
  const { FE_MODE, CI } = process.env
  if (FE_MODE && !modeNames.includes(FE_MODE as Mode)) {
    throw new FrozenEvalError(
      'usage',
      `FE_MODE has the unknown mode "${FE_MODE}". The modes are: ${modeNames.join(', ')}.`,
    )
  }
  const choice = (mode: Mode, by: ModeChoice['by']): ModeChoice => ({
    mode: mode === 'rewrite' ? 'all' : mode,
    by,
  })
  if (test) return choice(test, 'test')
  if (FE_MODE) return choice(FE_MODE as Mode, 'FE_MODE')
  if (update) return choice('update', '-u')
  if (project) return choice(project, 'project')
  return CI && CI !== 'false' && CI !== '0' ? choice('none', 'CI') : choice('once', 'default')
}

// The setting that snapshots follow. `expect.getState()` shows it only inside a test, not in hooks.
function vitestUpdates(): boolean {
  const { __vitest_worker__: worker } = globalThis as {
    __vitest_worker__?: { config?: { snapshotOptions?: { updateSnapshot?: string } } }
  }
  return worker?.config?.snapshotOptions?.updateSnapshot === 'all'
}
