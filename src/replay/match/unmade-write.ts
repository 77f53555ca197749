// A recorded read is good only after the write that it followed.
import type { Recording, StoredExchange, StoredSpan } from '../../cassette/format/cassette.js'
import type { Session } from '../session/session.js'
import { callName } from './key.js'
import type { Tape } from './tape.js'
import { isWrite, readBy, timeOf, updates } from './writes.js'

/** The write whose effect the recording may show, and that this run has left out or made otherwise. */
export function writeNotMade(
  session: Session,
  tape: Tape,
  span: Recording,
): StoredExchange | undefined {
  if (!tape.hasServiceCalls) return undefined
  return droppedWrite(session, tape, span) ?? otherWrite(session, tape, span)
}

/** A cassette's writes that have not answered a call yet, the last first. */
const waiting = new WeakMap<Tape, StoredExchange[]>()

/**
 * An app that no longer saves something must not read back what it once saved. A plain replay counts only a
 * PATCH, since a client may make another write, such as that of an index, only in the first test to need it.
 */
function droppedWrite(session: Session, tape: Tape, span: Recording): StoredExchange | undefined {
  const { cassette, tape: own } = session.recordings
  // A mock or a fault takes a write's place, and a shared file holds other tests' writes.
  if (tape !== own || session.mocked || session.rerun || cassette?.shared) return undefined
  if (!waiting.has(tape)) waiting.set(tape, tape.spans.filter(isWrite).reverse())
  const writes = waiting.get(tape) as StoredExchange[]
  while (writes.length > 0 && tape.isUsed(writes.at(-1) as StoredSpan)) writes.pop()
  if (writes.length === 0 || session.replaysFormatOne || session.outcome.partial) return undefined
  const start = span.timing?.started ?? 0
  if ((writes.at(-1)?.timing?.started ?? 0) >= start) return undefined
  const isBefore = (write: StoredSpan): boolean => (write.timing?.finished ?? start) < start
  // Any other file may hold the writes of several runs.
  const isOneRun = updates(session) && !cassette?.unfinished
  const needed = (write: StoredExchange): number =>
    isOneRun ? like(write, tape.spans.filter(isBefore)) : 1
  return writes
    .filter((write) => !tape.isUsed(write) && isBefore(write))
    .filter((write) => updates(session) || write.request.method === 'PATCH')
    .filter(readBy(tape, span))
    .find((write) => timesMade(session, write) < needed(write))
}

const like = (write: StoredExchange, spans: StoredSpan[]): number =>
  spans.filter((span) => isWrite(span) && callName(span) === callName(write)).length

const timesMade = ({ log }: Session, write: StoredExchange): number =>
  like(
    write,
    log.entries.map(({ stored }) => stored),
  )

/** A `-u` that failed keeps the old write and read beside the new ones, and a read is good only after its own write. */
function otherWrite(session: Session, tape: Tape, span: Recording): StoredExchange | undefined {
  if (!session.recordings.cassette?.unfinished) return undefined
  const startOf = ({ timing }: StoredSpan): number => timing?.started ?? 0
  const last = tape.spans
    .filter(readBy(tape, span))
    .filter((write) => timeOf(write) <= timeOf(span) && startOf(write) < startOf(span))
    .sort((a, b) => timeOf(a).localeCompare(timeOf(b)))
    .at(-1)
  return last && !tape.isUsed(last) && timesMade(session, last) > 0 ? last : undefined
}
