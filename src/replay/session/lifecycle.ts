import type { Recording } from '../../cassette/format/cassette.js'
import { shownPath } from '../../cassette/store/store.js'
import { FrozenEvalError } from '../../run/error.js'
import { warnInTest } from '../../run/test-warning.js'
import { callName } from '../match/key.js'
import { recordCommand } from '../match/miss.js'
import { droppedFailures, unusedRecordings } from '../save/kept.js'
import { save } from '../save/writer.js'
import { nextTask, now, pause } from '../timers.js'
import { install } from '../transports/install.js'
import { registry } from './active.js'
import type { Entry } from './log.js'
import { Session, type SessionSetup } from './session.js'

/** How long a call that the app left behind may take to finish, since it is paid for already. */
const graceMs = 2000

export function openSession(setup: SessionSetup): Session {
  install(setup.file !== undefined)
  const session = new Session(setup)
  registry.open.add(session)
  if (setup.options?.path !== undefined) session.file?.share(setup.test?.title, outermost(session))
  return session
}

function outermost({ outer }: Session): Session | undefined {
  const next = outer?.outer
  return outer && next?.state === 'open' && !next.refusal ? outermost(outer) : outer
}

const nameOf = (entry: Entry): string => callName(entry.stored as Recording)

/** Settles what is in flight and writes the cassette. What went wrong is left in its outcome. */
export async function closeSession(session: Session, passed: boolean): Promise<void> {
  if (session.state === 'closed') return
  const { outcome, log } = session
  session.end()
  session.release()
  if (log.pending.size > 0) await settle(session, passed)
  // A replay that was waiting for its turn still has its place in the cassette.
  for (const entry of log.entries) if (entry.recorded) log.finish(entry)
  const closing = session.close(passed)
  if (closing) await closing
  registry.open.delete(session)

  for (const entry of log.unread) {
    outcome.warn(
      `${session.name} left the stream from ${nameOf(entry)} unread. Read it to its end, or cancel it.`,
    )
  }
  const clean = passed && outcome.problems.length === 0
  for (const entry of clean ? droppedFailures(session).slice(0, 1) : []) {
    const first = /^HTTP 40[13]$/.test(entry.failure ?? '')
      ? 'check your key'
      : 'run again once it works'
    outcome.warn(
      `${session.name} carried on after ${nameOf(entry)} failed (${entry.failure}). Errors are not ` +
        `recorded, so a replay will miss that call: ${first}, or set recordErrors: true to keep it.`,
    )
  }
  if (clean && session.policy.options.failOnUnused) checkAllUsed(session)
  outcome.conclude(passed)
  try {
    save(session, outcome.passed)
  } catch (error) {
    session.fail(error as Error)
  }
  session.file?.close()
  for (const warning of outcome.warnings) warnOf(session, warning)
  registry.onClose?.(session)
}

function warnOf(session: Session, warning: string): void {
  const { test, name } = session
  const cause = (test ? warning.replaceAll(test.command(), '') : warning).replaceAll(name, '')
  warnInTest({
    text: session.shown(warning),
    title: test && session.shown(test.title),
    cause: session.shown(cause),
  })
}

async function settle(session: Session, passed: boolean): Promise<void> {
  const { pending } = session.log
  // The judges of a test that failed or timed out are not worth their price.
  if (!passed) session.abort()
  const deadline = now() + graceMs
  await nextTask()
  while (pending.size > 0 && now() < deadline) await pause(10)
  for (const [entry, stop] of [...pending]) {
    const begun = 'response' in entry.stored || 'streams' in entry.stored
    if (!begun) entry.spoiled = true
    stop()
    if (begun || !passed) continue
    const message = `The call to ${nameOf(entry)} was still pending when ${session.name} ended. Await it, or abort it.`
    session.fail(new FrozenEvalError('usage', session.shown(message)))
  }
}

function checkAllUsed(session: Session): void {
  if (session.file?.original?.shared) {
    session.outcome.warn(
      `failOnUnused cannot be checked: other tests share ${shownPath(session.file.path)}, so an ` +
        'unused recording may be theirs. Give this test a cassette of its own, or set failOnUnused: false.',
    )
  }
  const unused = unusedRecordings(session)
  if (unused.length === 0) return
  const { tape } = session.recordings
  const rows = unused
    .slice(0, 10)
    .map((span) => `  span ${tape.spans.indexOf(span) + 1}: ${callName(span)}`)
  session.miss(
    `${unused.length} of the recordings in ${shownPath(tape.name)} went unused (failOnUnused):\n\n` +
      `${rows.join('\n')}\n\nIf the change is intended:  ${recordCommand(session)}`,
  )
}
