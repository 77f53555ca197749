import { trialPath } from '../../cassette/store/name.js'
import { filePath } from '../../cassette/store/store.js'
import { FrozenEvalError } from '../../run/error.js'
import { currentScope, inScope } from '../../run/scope.js'
import { isMiss } from '../match/miss-error.js'
import { checkOptions } from '../options/check.js'
import { type CassetteOptions, mergeOptions } from '../options/options.js'
import { hasSession } from './active.js'
import { blindPass, noteThrown } from './blind.js'
import { closeSession, openSession } from './lifecycle.js'
import { asAppSawIt } from './restored.js'
import { scrubError } from './scrub-error.js'
import type { Session, SessionSetup } from './session.js'
import { unlessStuck } from './stuck.js'

/** Runs any async function under a cassette, and resolves to its value. Needs no Vitest. */
export async function useCassette<T>(
  pathOrOptions: string | URL | (CassetteOptions & { path: string | URL }),
  fn: () => T,
): Promise<Awaited<T>> {
  const given =
    typeof pathOrOptions === 'string' || pathOrOptions instanceof URL
      ? { path: pathOrOptions }
      : pathOrOptions
  const options = checkOptions('useCassette', 'cassette', given)
  if (options.path === undefined || typeof fn !== 'function') {
    throw new FrozenEvalError(
      'usage',
      "useCassette takes a path and a function: useCassette('seed.json', async () => …).",
    )
  }
  // Each trial of the surrounding test has answers of its own.
  const around = currentScope()
  const trial = hasSession(around) ? around.recorder.trial : undefined
  const file = trialPath(filePath(options.path), trial ?? 1)
  return underCassette({ file, options, trial }, () => fn())
}

export async function underCassette<T>(
  setup: SessionSetup,
  fn: (session: Session) => T,
): Promise<Awaited<T>> {
  const around = currentScope()
  if (hasSession(around) && around.recorder.rerun) {
    // A case holds all of its clean run's calls, whichever cassette they came from.
    const { recorder } = around
    recorder.setOptions(mergeOptions(recorder.policy.own, { ...setup.options, mode: undefined }))
    return await fn(recorder)
  }
  const outer = hasSession(around) && around.recorder.state === 'open' ? around.recorder : undefined
  // What a test keeps out of its cassette stays out of one that it opens.
  const { redact, placeholders } = outer?.policy.own ?? {}
  const hidden = { ...(redact && { redact }), ...(placeholders && { placeholders }) }
  const options = mergeOptions(hidden, setup.options ?? {})
  const session = openSession({ ...setup, options, outer })
  let outcome: { value: Awaited<T> } | { error: unknown }
  try {
    outcome = {
      value: await unlessStuck(session, () => inScope({ recorder: session }, () => fn(session))),
    }
  } catch (error) {
    outcome = { error }
    noteThrown(session, error)
  }
  const blind = 'value' in outcome && blindPass(session)
  if (blind) outcome = { error: new FrozenEvalError('cassette', blind) }
  await closeSession(session, 'value' in outcome)
  // The surrounding test's budgets and tool checks must see these calls too.
  if (outer?.watching) {
    const shown = session.log.select((entry) => !entry.retried)
    outer.log.append(
      'mirrored',
      shown.map(({ entry, parent }) => ({
        stored: asAppSawIt(session, entry),
        timing: entry.timing,
        parent,
      })),
      around?.parent,
    )
  }
  const problem = session.outcome.takeProblem()
  if (session.outcome.errored) outer?.outcome.noteErrored()
  // Catching it must not hide a miss from a test that has a cassette of its own.
  if (outer?.file && isMiss(problem)) outer.miss(problem.message)
  if (problem) throw problem
  if ('error' in outcome) throw scrubError(session, outcome.error)
  return outcome.value
}
