import type { Recording } from '../../cassette/format/cassette.js'
import { isLookup, isStaticDownload } from '../match/elsewhere.js'
import { updates } from '../match/writes.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'

/** Calls that failed, and that the cassette therefore lacks. */
export function droppedFailures({ log, policy }: Session): Entry[] {
  if (policy.options.recordErrors) return []
  return log.entries.filter(
    (entry) => entry.source === 'recorded' && entry.failure && !entry.retried,
  )
}

/** What a cassette would hold of this run, each with its parent's place in the list. */
export function keptEntries(session: Session): { entry: Entry; parent?: number }[] {
  const dropped = new Set(droppedFailures(session))
  return session.log.select(
    (entry) =>
      ['replayed', 'reused', 'recorded', 'noted'].includes(entry.source) &&
      entry.done &&
      !entry.retried &&
      !entry.spoiled &&
      !dropped.has(entry),
  )
}

/** Whether a run that passes takes out of the file what it did not use. */
export function dropsUnused(session: Session, shared = false): boolean {
  const { policy, outcome } = session
  return (
    updates(session) && !shared && !outcome.partial && !(policy.replays && mockLeavesCalls(session))
  )
}

/**
 * A mock leaves calls unmade, and their recordings are still wanted. Not so if the file was recorded with the mock,
 * and every prompt has changed since, or another branch's calls were merged in.
 */
function mockLeavesCalls({ mocked, mocks, recordings, log }: Session): boolean {
  if (!mocked) return false
  const wasRecorded = recordings.tape.spans.some(
    (span) => span.kind === 'tool' && mocks.tools.has(span.name),
  )
  const answers = log.entries.filter(({ stored }) => stored.kind === 'llm')
  const isAllNew = answers.length > 0 && answers.every(({ source }) => source === 'recorded')
  return mocks.llm.length > 0 || wasRecorded || !(isAllNew || recordings.cassette?.merged)
}

/** A lookup that another test may have made this time, and borrowed from here. It is never unused. */
export function isLent({ recordings }: Session, span: Recording): boolean {
  return (recordings.lends && isLookup(span)) || isStaticDownload(span)
}

/** The recordings that this run left unused, where they are its own and stay in the file. */
export function unusedRecordings(session: Session): Recording[] {
  const others = session.mocked || session.outcome.partial || session.file?.original?.shared
  return others || dropsUnused(session)
    ? []
    : session.recordings.tape.unused().filter((span) => !isLent(session, span))
}
