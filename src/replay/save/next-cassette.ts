import {
  type Cassette,
  isRecording,
  type Recording,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import { learnFromFields } from '../../cassette/secrets/learn.js'
import { redactor } from '../../cassette/secrets/redact.js'
import { keyOf } from '../match/key.js'
import { normalizer } from '../match/normalize.js'
import { Tape } from '../match/tape.js'
import { isExpired } from '../match/usable.js'
import { isWrite, updates } from '../match/writes.js'
import { withFailures } from '../session/blind.js'
import type { Session } from '../session/session.js'
import { contentOf, joined, placed } from './join.js'
import { droppedFailures, dropsUnused, isLent, keptEntries } from './kept.js'
import { cleanedIfNamed, oldSpanCleaner } from './old-spans.js'
import { oldResults } from './owed-tools.js'
import { prepared, preparedInfo } from './prepare.js'
import { madeOnlyBefore } from './retried.js'

/**
 * What the file should hold after this run, with no spans if it should not exist; `undefined` to
 * leave it alone. `passed` runs drop what they did not use; others only add.
 */
export function nextCassette(session: Session, passed: boolean): Cassette | undefined {
  const { log, policy, file, test } = session
  const { options } = policy
  const { tape } = session.recordings
  const old = file?.original
  const kept = keptEntries(session)
  const fresh =
    log.marks.outdated ||
    kept.some(({ entry }) => entry.source === 'recorded' || entry.source === 'reused')
  // `evaluate` does not throw for a broken judge, whose verdict the next run must still record.
  const unjudged = log.entries.some(({ stored, spoiled }) => stored.kind === 'judge' && spoiled)
  const finished = passed && droppedFailures(session).length === 0 && !unjudged
  const settles = finished && old?.merged && updates(session) && !session.outcome.partial
  if (!fresh && (!finished || (session.mocked && !settles)))
    return old && cleanedIfNamed(session, old)
  if (!fresh && !policy.drops && old && !old.unfinished) return undefined

  for (const { entry } of kept)
    if (entry.source === 'recorded') learnFromFields(entry.stored as unknown as Json)
  const redact = redactor(session.secretFinder(), session.variables.seen)
  const cleanOld = oldSpanCleaner(session)
  const spans = placed(
    kept.map(({ entry, parent }) => {
      const span = prepared(session, entry, redact)
      if (span && entry.source === 'replayed') return { span: cleanOld(span), parent }
      return { span: span && withFailures(session, entry.stored, span), parent }
    }),
  )
  const left = policy.replays ? tape.unused() : keepTimings(session, spans)

  const title = test && (redact.value(test.title) as string)
  const shared = old && file?.sharing?.isShared(old, title, test?.source, !policy.replays)
  const drops = finished && dropsUnused(session, shared)
  const memoised = drops ? madeOnlyBefore(session, spans) : undefined
  const { owes, replaced } = oldResults(session, kept)
  const unused = left
    .filter((span) => !drops || isLent(session, span) || memoised?.has(span))
    .filter((span) => !isExpired(session, span) && !replaced.has(span))
  // In a shared file, such a result may be another test's.
  const outdated = finished || shared || !policy.drops ? undefined : owes
  const all = joined(spans, tape, unused, outdated).map((span, i) =>
    i < spans.length ? span : cleanOld(span),
  )
  const describe = (name: 'input' | 'output' | 'metadata'): Json | undefined =>
    shared ? undefined : preparedInfo(session, name, redact)
  const next: Cassette = {
    test: shared ? undefined : title,
    testFile: shared || options.path === undefined ? undefined : test?.source?.name,
    row: shared ? undefined : test?.row?.(),
    about:
      options.about ??
      (kept.some(({ entry }) => entry.source === 'replayed') ? old?.about : undefined),
    unfinished: finished ? undefined : true,
    shared: shared || undefined,
    masked: old?.masked,
    merged: unused.length > 0 && (shared || !settles) ? old?.merged : undefined,
    input: describe('input'),
    output: describe('output'),
    metadata: describe('metadata'),
    scores: shared
      ? undefined
      : ((redact.value(log.marks.scores?.() ?? null) as Cassette['scores']) ?? undefined),
    passed: shared ? undefined : log.marks.passed,
    alsoScored: shared ? undefined : log.marks.alsoScored?.(),
    spans: all.every((span) => span.kind === 'step') ? [] : all,
  }
  return old && sameCassette(session, old, next) ? undefined : next
}

/**
 * Pairs new spans with those they replace, and gives the old ones that are left over. An exchange
 * that came out the same keeps its timing, but for its date if that would put it before a write that it followed.
 */
function keepTimings(session: Session, spans: StoredSpan[]): Recording[] {
  const { tape } = session.recordings
  const left = new Set(tape.spans)
  let followsNewWrite = false
  for (const span of spans.filter(isRecording)) {
    const twin = tape.matching(span).find((other) => left.has(other))
    const isSame = twin && contentOf(twin) === contentOf(span) && !isExpired(session, twin)
    if (twin) left.delete(twin)
    if (!isSame) followsNewWrite ||= isWrite(span)
    else if (span.timing) {
      span.timing = {
        ...span.timing,
        durationMs: twin.timing?.durationMs,
        headMs: twin.timing?.headMs,
        recordedAt: (followsNewWrite ? span : twin).timing?.recordedAt,
      }
    }
  }
  return tape.unused().filter((span) => left.has(span))
}

/** What runs on every replay has new ids and times each time, such as a database's row or LangGraph's interrupt. */
const steady = normalizer(['uuid', /\b[\da-f]{24}(?:[\da-f]{8})?\b/, /\d{4}-\d\d-\d\dT[\d:.]+Z/])

/** The same but for the order in which different calls happened to start. */
function sameCassette(session: Session, old: Cassette, next: Cassette): boolean {
  const summary = ({ spans, row: _, version: __, ...head }: Cassette): string[] => {
    // A sample's metadata often has a time or a duration, which must not make each run write the file.
    head.alsoScored &&= head.alsoScored.split('.')[0]
    // Format 1 had no such fields, which is no reason to write the file again.
    if (old.version === 1) Object.assign(head, { passed: undefined, alsoScored: undefined })
    const rows = spans.map((span, i) => {
      const parent = span.parent === undefined ? undefined : spans[i - span.parent]
      const content = isRecording(span) ? contentOf(span) : steady(contentOf(span))
      return {
        call: isRecording(span) ? keyOf(session.recordings.fieldsOf(span)) : content,
        row: `${content} ${isRecording(span) && isExpired(session, span)} ${parent && 'name' in parent ? parent.name : ''}`,
      }
    })
    rows.sort((a, b) => (a.call < b.call ? -1 : Number(a.call > b.call)))
    return [keyOf(head as Json), ...rows.map(({ row }) => row)]
  }
  if (old.spans.length !== next.spans.length) return false
  const after = summary(next)
  return summary(old).every((row, i) => row === after[i])
}

/** Keeps what another process recorded into the same file while this run was going. */
export function withTheirs(session: Session, ours: Cassette, theirs: Cassette): Cassette {
  const mine = new Tape('', ours.spans, session.recordings.fieldsOf)
  const tape = new Tape('', theirs.spans, session.recordings.fieldsOf)
  const isNew = (span: Recording): boolean =>
    mine.matching(span).length + session.recordings.tape.matching(span).length === 0
  const spans = joined(ours.spans, tape, tape.recordings.filter(isNew))
  return { ...ours, ...(ours.test !== theirs.test && { test: undefined, shared: true }), spans }
}
