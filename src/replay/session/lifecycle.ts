import type { Recording } from '../../cassette/format/cassette.js'
import { shownPath } from '../../cassette/store/store.js'
import { FrozenEvalError } from '../../run/error.js'
import { callName } from '../match/key.js'
import { recordCommand } from '../match/miss.js'
import { droppedFailures } from '../save/next-cassette.js'
import { save } from '../save/writer.js'
import { nextTask, now, within } from '../timers.js'
import { install } from '../transports/install.js'
import { registry, sessionName } from './active.js'
import type { Entry } from './log.js'
import { Session, type SessionSetup } from './session.js'

/** How long a call that the app left behind may take to finish, since it is paid for already. */
const graceMs = 2000

export function openSession(setup: SessionSetup): Session {
  install(setup.file !== undefined)
  const session = new Session(setup)
  registry.open.add(session)
  if (session.file && session.own.path !== undefined) noteUser(session, session.file)
  return session
}

const users = new Map<string, WeakRef<Session>>()
const beginners = new Map<string, string>()

/** A test is known by its outermost session, since `useCassette` has no title. */
function noteUser(session: Session, file: string): void {
  const title = session.test?.title
  if (title !== undefined && !session.original) beginners.set(file, title)
  session.begunByAnother = title !== undefined && (beginners.get(file) ?? title) !== title
  let outermost = session.outer
  while (outermost?.outer?.state === 'open' && !outermost.outer.refusal) outermost = outermost.outer
  if (!outermost || session.test) return
  session.usedByAnother = users.has(file) && users.get(file)?.deref() !== outermost
  users.set(file, new WeakRef(outermost))
}

const nameOf = (entry: Entry): string => callName(entry.stored as Recording)

/** Settles what is in flight and writes the cassette. What went wrong is left in `problems`. */
export async function closeSession(session: Session, passed: boolean): Promise<void> {
  if (session.state === 'closed') return
  session.state = 'ended'
  session.turns.release()
  if (session.pending.size > 0) await settle(session, passed)
  for (const cleanup of session.cleanups.splice(0)) await cleanup()
  session.state = 'closed'
  session.abort()
  registry.open.delete(session)

  const name = sessionName(session)
  for (const entry of session.unread) {
    session.warnings.push(
      `${name} left the stream from ${nameOf(entry)} unread. Read it to its end, or cancel it.`,
    )
  }
  const clean = passed && session.problems.length === 0
  for (const entry of clean ? droppedFailures(session).slice(0, 1) : []) {
    session.warnings.push(
      `${name} carried on after ${nameOf(entry)} failed (${entry.failure}). Errors are not ` +
        'recorded, so a replay will miss that call: set recordErrors: true to keep it.',
    )
  }
  if (clean && session.options.failOnUnused) checkAllUsed(session)
  session.passed = passed && session.problems.length === 0
  try {
    save(session, session.passed)
  } catch (error) {
    session.fail(error as Error)
  }
  session.warnings.forEach((warning, i) => {
    session.warnings[i] = session.shown(warning)
    console.warn(`frozen-eval: ${session.warnings[i]}`)
  })
  registry.onClose?.(session)
}

async function settle(session: Session, passed: boolean): Promise<void> {
  // The judges of a test that failed or timed out are not worth their price.
  if (!passed) session.abort()
  const deadline = now() + graceMs
  await nextTask()
  while (session.pending.size > 0 && now() < deadline) await within(10, new Promise(() => {}))
  for (const [entry, stop] of [...session.pending]) {
    const begun = 'response' in entry.stored || 'streams' in entry.stored
    if (!begun) entry.spoiled = true
    stop()
    if (begun || !passed) continue
    session.fail(
      new FrozenEvalError(
        'usage',
        session.shown(
          `The call to ${nameOf(entry)} was still pending when ${sessionName(session)} ended. Await it, or abort it.`,
        ),
      ),
    )
  }
}

/** The recordings that this run left unused and that stay in the file. */
export function unusedRecordings(session: Session): Recording[] {
  const drops = session.records && session.choice.mode !== 'new_episodes'
  return drops || session.mocked || session.original?.cassette.shared ? [] : session.tape.unused()
}

function checkAllUsed(session: Session): void {
  const unused = unusedRecordings(session)
  if (unused.length === 0) return
  const rows = unused
    .slice(0, 10)
    .map((span) => `  span ${session.tape.spans.indexOf(span) + 1}: ${callName(span)}`)
  session.miss(
    `${unused.length} of the recordings in ${shownPath(session.file as string)} went unused (failOnUnused):\n\n` +
      `${rows.join('\n')}\n\nIf the change is intended:  ${recordCommand(session)}`,
  )
}

const taken = new WeakSet<Error>()

/** The first problem that has not been thrown yet. Later ones mostly follow from it. */
export function takeProblem(session: Session): Error | undefined {
  const [first, ...rest] = session.problems.filter((problem) => !taken.has(problem))
  for (const problem of session.problems) taken.add(problem)
  const others = new Set(rest.map(({ message }) => message.split('\n')[0]))
  others.delete(first?.message.split('\n')[0])
  if (first && others.size > 0)
    first.message += `\n\nAfter that:\n${[...others]
      .slice(0, 5)
      .map((line) => `  ${line}`)
      .join('\n')}`
  return first
}
