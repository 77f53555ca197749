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
    // Such as MCP's, on the path of all its other calls.
    if (response?.events || response?.status === 405) return false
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

const searchPath = /[/_](?:search|query|scroll|count|recommend)(?:\/(?:batch|groups))?(?:\?|$)/

export const isWrite = (span: StoredSpan): span is StoredExchange =>
  span.kind === 'http' &&
  /^(?:POST|PUT|PATCH|DELETE)$/.test(span.request.method) &&
  !(span.request.method === 'POST' && searchPath.test(span.request.url))

/** Tells the writes that a recording may have read. A tool counts only if all its recorded calls are GETs. */
function readBy(tape: Tape, span: Recording): (write: StoredSpan) => write is StoredExchange {
  const inside = span.kind === 'tool' ? tape.inside(span) : []
  const calls = (inside.every(isGet) ? [span, ...inside] : []).filter(isExchange)
  return (write): write is StoredExchange =>
    isWrite(write) && calls.some((call) => reads(call, write))
}

const timeOf = ({ timing }: Pick<StoredSpan, 'timing'>): string => timing?.recordedAt ?? ''

type Write = Entry<StoredExchange>

/** A run that failed or was killed may have made this call, and not come as far as those that follow from it. */
const mayBeNew = ({ recordings }: Session, { source }: Entry): boolean =>
  source === 'reused' || (source === 'replayed' && !!recordings.cassette?.unfinished)

const updates = ({ policy, records }: Session): boolean => policy.drops && records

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

/** The write whose effect the recording may show, and that this run has left out or made otherwise. */
export function writeNotMade(
  session: Session,
  tape: Tape,
  span: Recording,
): StoredExchange | undefined {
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
