// Under `-u`, a call may be the same as its recording and yet read what a changed call has just written.
import {
  isExchange,
  type Recording,
  type StoredExchange,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import { stringsIn } from '../../cassette/format/json.js'
import { isPending } from '../../providers/jobs.js'
import { looksLikeModelCall } from '../../providers/lookalike.js'
import type { Entry } from '../session/log.js'
import type { Hit } from '../session/recordings.js'
import type { Session } from '../session/session.js'
import { callName } from './key.js'
import type { Tape } from './tape.js'

const fileName =
  /[^/]+\.(?:pdf|txt|md|[ct]sv|jsonl?|html?|xml|docx?|xlsx?|pptx?|png|jpe?g|gif|web[pm]|tiff?|mp[34]|wav|m4a|ogg|flac|mov)$/i

/** A GET of what was written or of a path above it, or a model or a job that is told where to find a file. */
function reads(call: StoredExchange, write: StoredExchange): boolean {
  const { request, response } = call
  const [read, written] = [new URL(request.url), new URL(write.request.url)]
  if (request.method === 'GET') {
    const folder = `${read.pathname.replace(/\/$/, '')}/`
    return (
      read.origin === written.origin && folder !== '/' && `${written.pathname}/`.startsWith(folder)
    )
  }
  const [file] = (write.request.method === 'PUT' && fileName.exec(written.pathname)) || []
  if (file === undefined) return false
  const isWork = call.kind === 'llm' || looksLikeModelCall(request) || isPending(response?.json)
  return isWork && stringsIn(request.json).some((text) => text.split(/[/?\s"']/).includes(file))
}

const isGet = (span: StoredSpan): boolean => isExchange(span) && span.request.method === 'GET'

const isWrite = (span: StoredSpan): span is StoredExchange =>
  span.kind === 'http' && /^(?:POST|PUT|PATCH|DELETE)$/.test(span.request.method)

/** Tells the writes that a recording may have read. A tool counts only if all its recorded calls are GETs. */
function readBy(tape: Tape, span: Recording): (write: StoredSpan) => write is StoredExchange {
  const inside = span.kind === 'tool' ? tape.inside(span) : []
  const calls = (inside.every(isGet) ? [span, ...inside] : []).filter(isExchange)
  return (write): write is StoredExchange =>
    isWrite(write) && calls.some((call) => reads(call, write))
}

const timeOf = ({ timing }: Pick<StoredSpan, 'timing'>): string => timing?.recordedAt ?? ''

type Write = Entry<StoredExchange>

/** Under `-u`: a new write that the recording may read, and a replayed one that the service would need too. */
function writesBefore(
  session: Session,
  tape: Tape,
  span: Recording,
): { fresh?: Write; unsent?: Write } {
  const { policy, log, recordings } = session
  if (!policy.drops || !session.records) return {}
  const isRead = readBy(tape, span)
  const writes = log.entries.filter(
    (entry): entry is Write => isRead(entry.stored) && entry.stored.response !== undefined,
  )
  // A run that failed or was killed may have made the write, and not come as far as the read.
  const mayBeNew = ({ source }: Write): boolean =>
    source === 'reused' || (source === 'replayed' && !!recordings.cassette?.unfinished)
  const isNew = (write: Write): boolean =>
    write.source === 'recorded' || (mayBeNew(write) && timeOf(write) > timeOf(span))
  const fresh = writes.find(isNew)
  const isNeeded = ({ stored }: Write): boolean =>
    stored.request.method === 'DELETE' ||
    (stored.request.method === 'POST' && !!fresh && callName(stored) === callName(fresh.stored))
  return { fresh, unsent: fresh && writes.find((write) => !isNew(write) && isNeeded(write)) }
}

/** Whether the recording is out of date, after what this run has written. */
export function isOverwritten(session: Session, tape: Tape, span: Recording): boolean {
  const { fresh, unsent } = writesBefore(session, tape, span)
  return !unsent && (fresh !== undefined || followsOtherWrite(session, tape, span))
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

/** A `-u` that failed keeps the old write and read beside the new ones, and a read is good only after its own write. */
function followsOtherWrite({ log, recordings }: Session, tape: Tape, span: Recording): boolean {
  if (!recordings.cassette?.unfinished) return false
  const startOf = ({ timing }: StoredSpan): number => timing?.started ?? 0
  const last = tape.spans
    .filter(readBy(tape, span))
    .filter((write) => timeOf(write) <= timeOf(span) && startOf(write) < startOf(span))
    .sort((a, b) => timeOf(a).localeCompare(timeOf(b)))
    .at(-1)
  if (!last || tape.isUsed(last)) return false
  return log.entries.some(({ stored }) => isWrite(stored) && callName(stored) === callName(last))
}
