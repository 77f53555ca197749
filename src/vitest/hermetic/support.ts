import { existsSync } from 'node:fs'
import { basename } from 'node:path'
import { findCassettes } from '../../cassette/store/find.js'
import { cassettePath } from '../../cassette/store/name.js'
import type { CassetteOptions } from '../../replay/options/options.js'
import { registry } from '../../replay/session/active.js'
import { closeSession, openSession } from '../../replay/session/lifecycle.js'
import type { Session } from '../../replay/session/session.js'
import { noteSetUp } from '../../replay/session/set-up.js'
import { nextTask, now, pause } from '../../replay/timers.js'
import { singleton } from '../../run/scope.js'
import { type Suite, titlesOf } from '../lifecycle/task.js'
import { commandFor } from '../wrappers/command.js'

// Modules, hooks and fixtures support tests. Each has a cassette of its own, so that it is the
// same whichever tests run.

export interface Support {
  owner: Suite
  /** Such as `module` or `fixture db`. */
  what: string
  options?: CassetteOptions
  /** Whether a call that is made in its scope now is its own. By default, until it closes. */
  takes?: () => boolean
  path?: string
}

// The last title is one that `prune` spares when a test of the file did not pass.
export const supportPath = ({ owner, what }: Support): string =>
  cassettePath(owner.file.filepath, [...titlesOf(owner), 'hook'], what)

export function openSupport(support: Support): Session {
  const { owner, what, options, takes = () => true, path = supportPath(support) } = support
  const test = {
    title: [...titlesOf(owner), `(${what})`].join(' > '),
    command: () => commandFor([owner.file.filepath]),
  }
  const session = openSession({ file: path, test, options })
  registry.open.delete(session)
  registry.supporting.set(session, takes)
  noteSetUp(session)
  return session
}

export function isIsolated(): boolean {
  const host = globalThis as { __vitest_worker__?: { config?: { isolate?: boolean } } }
  return host.__vitest_worker__?.config?.isolate !== false
}

/**
 * For what runs once in a worker that is not isolated, under whichever file comes first. Its calls
 * may be in that other file's cassette, and this file's may be wanted though they went unmade.
 */
export function openOncePerWorker(support: Support, root: string, recording: boolean): Session {
  const path = support.path ?? supportPath(support)
  const borrows = !isIsolated() || (!recording && !existsSync(path))
  const all = borrows ? singleton('cassette-list', () => findCassettes([root])) : []
  const extraCassettes = all.filter(
    (other) => other !== path && basename(other) === basename(path) && existsSync(other),
  )
  const session = openSupport({ ...support, options: { extraCassettes } })
  if (!isIsolated()) session.outcome.notePartial()
  return session
}

/** Resolves to the first problem, which the test file must fail with. */
export async function closeSupport(session: Session, passed: boolean): Promise<Error | undefined> {
  await closeSession(session, passed)
  return session.outcome.takeProblem()
}

const longestWaitMs = 30_000
const settled = new WeakMap<Session, number>()

/** Whether it has been waited for, and has begun no call since. */
export function isQuiet(session: Session): boolean {
  return session.log.entries.length === settled.get(session)
}

/** Waits for calls that were not awaited, or the next of them would land in whatever test is running. */
export async function quiet(session: Session): Promise<void> {
  const { log } = session
  const { entries } = log
  // A stream that is no model's, such as a feed of events, may never end.
  const busy = (): boolean =>
    [...log.pending.keys()].some(({ stored }) => stored.kind !== 'http' || !('response' in stored))
  // An SDK takes a few steps to reach its transport.
  await nextTask()
  if (entries.length === 0) settled.set(session, 0)
  const deadline = now() + longestWaitMs
  let wasBusy = false
  while ((wasBusy || !isQuiet(session)) && now() < deadline) {
    settled.set(session, entries.length)
    wasBusy = busy()
    await pause(15)
  }
}
