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

export interface ModeRules {
  /** A recording answers its call. */
  replays: boolean
  /** When a call with no recording is sent and kept. `to complete`: the file is absent or unfinished. */
  records: 'always' | 'to complete' | 'never'
  /** A run that records, and passes, takes out what it did not use. */
  drops: boolean
}

export const modes: Record<ModeChoice['mode'], ModeRules> = {
  once: { replays: true, records: 'to complete', drops: true },
  none: { replays: true, records: 'never', drops: false },
  update: { replays: true, records: 'always', drops: true },
  new_episodes: { replays: true, records: 'always', drops: false },
  all: { replays: false, records: 'always', drops: true },
  live: { replays: false, records: 'never', drops: false },
}

export function chooseMode(test?: Mode, project?: Mode, update = vitestUpdates()): ModeChoice {
  const { FE_MODE } = process.env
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
  return isCi() ? choice('none', 'CI') : choice('once', 'default')
}

export function isCi(): boolean {
  const { CI } = process.env
  return !!CI && CI !== 'false' && CI !== '0'
}

// The setting that snapshots follow. `expect.getState()` shows it only inside a test, not in hooks.
function vitestUpdates(): boolean {
  const { __vitest_worker__: worker } = globalThis as {
    __vitest_worker__?: { config?: { snapshotOptions?: { updateSnapshot?: string } } }
  }
  return worker?.config?.snapshotOptions?.updateSnapshot === 'all'
}
