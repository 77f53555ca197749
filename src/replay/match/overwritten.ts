// Under `-u`, a call may be the same as its recording and yet read what a changed call has just written.
import type { Recording, StoredExchange } from '../../cassette/format/cassette.js'
import type { Entry } from '../session/log.js'
import type { Hit } from '../session/recordings.js'
import type { Session } from '../session/session.js'
import { callName } from './key.js'
import type { Tape } from './tape.js'
import { writeNotMade } from './unmade-write.js'
import { readBy, timeOf, updates } from './writes.js'

type Write = Entry<StoredExchange>

/** A run that failed or was killed may have made this call, and not come as far as those that follow from it. */
const mayBeNew = ({ recordings }: Session, { source }: Entry): boolean =>
  source === 'reused' || (source === 'replayed' && !!recordings.cassette?.unfinished)

/** Under `-u`, or after one that failed: a new write that the recording may read, and a replayed one that the service would need too. */
function writesBefore(
  session: Session,
  tape: Tape,
  span: Recording,
): { fresh?: Write; unsent?: Write } {
  const { log, recordings } = session
  const hasFailed = recordings.cassette?.unfinished && !session.replaysFormatOne && !session.rerun
  if (!updates(session) && !hasFailed) return {}
  const isRead = readBy(tape, span)
  const writes = log.entries.filter(
    (entry): entry is Write => isRead(entry.stored) && entry.stored.response !== undefined,
  )
  const isNew = (write: Write): boolean =>
    write.source === 'recorded' || (mayBeNew(session, write) && timeOf(write) > timeOf(span))
  const fresh = writes.find(isNew)
  const isNeeded = ({ stored }: Write): boolean =>
    stored.request.method === 'DELETE' ||
    (stored.request.method === 'POST' && !!fresh && callName(stored) === callName(fresh.stored))
  return { fresh, unsent: fresh && writes.find((write) => !isNew(write) && isNeeded(write)) }
}

/** Whether the recording is out of date, after what this run has written. */
export function isOverwritten(session: Session, tape: Tape, span: Recording): boolean {
  const { fresh, unsent } = writesBefore(session, tape, span)
  return (
    !unsent &&
    ((fresh !== undefined && updates(session)) || writeNotMade(session, tape, span) !== undefined)
  )
}

/** For a call that is replayed. A service that got only some of the writes has no right answer. */
export function whyNotReadAgain(session: Session, { tape, span }: Hit): string | undefined {
  const { fresh, unsent } = writesBefore(session, tape, span)
  if (!fresh || !unsent) return undefined
  return (
    `A changed ${callName(fresh.stored)} was sent, so the recording of ${callName(span)} may be out of date. It was ` +
    `not made again, since an earlier ${callName(unsent.stored)} was replayed and not sent. ` +
    'Record this test again with FE_MODE=all.'
  )
}
