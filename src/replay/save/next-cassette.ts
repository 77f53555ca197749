import {
  type Cassette,
  isRecording,
  type Recording,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import { encodeValue } from '../../cassette/format/value.js'
import { learnFromFields, type Redactor, redactor } from '../../cassette/secrets/redact.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { callName, keyOf } from '../match/key.js'
import { isExpired } from '../match/lookup.js'
import { Tape } from '../match/tape.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'

/** Calls that failed, and that the cassette therefore lacks. */
export function droppedFailures({ log, options }: Session): Entry[] {
  if (options.recordErrors) return []
  return log.entries.filter(
    (entry) => entry.source === 'recorded' && entry.failure && !entry.retried,
  )
}

/**
 * What the file should hold after this run, with no spans if it should not exist; `undefined` to
 * leave it alone. `passed` runs drop what they did not use; others only add.
 */
export function nextCassette(session: Session, passed: boolean): Cassette | undefined {
  const { log, options, tape, choice } = session
  const old = session.original?.cassette
  const dropped = new Set(droppedFailures(session))
  const kept = log.select(
    (entry) =>
      ['replayed', 'reused', 'recorded', 'noted'].includes(entry.source) &&
      entry.done &&
      !entry.retried &&
      !entry.spoiled &&
      !dropped.has(entry),
  )
  const fresh = kept.some(({ entry }) => entry.source === 'recorded' || entry.source === 'reused')
  // `evaluate` does not throw for a broken judge, whose verdict the next run must still record.
  const unjudged = log.entries.some(({ stored, spoiled }) => stored.kind === 'judge' && spoiled)
  const finished = passed && dropped.size === 0 && !unjudged
  if (!fresh && (!finished || session.mocked)) return undefined
  if (!fresh && choice.mode === 'new_episodes' && old && !old.unfinished) return undefined

  for (const { entry } of kept)
    if (entry.source === 'recorded') learnFromFields(entry.stored as unknown as Json)
  const redact = redactor(session.secretFinder())
  const spans = placed(
    kept.map(({ entry, parent }) => ({ span: prepared(session, entry, redact), parent })),
  )
  if (choice.mode === 'all') keepTimings(session, spans)

  const title = session.test && (redact.value(session.test.title) as string)
  const shared = isShared(session, title)
  // A mock leaves calls unmade.
  const drops =
    !shared && (choice.mode === 'all' || (choice.mode !== 'new_episodes' && !session.mocked))
  const unused = finished && drops ? [] : tape.unused().filter((span) => !isExpired(session, span))
  const all = joined(spans, tape, unused)
  const describe = (name: 'input' | 'output' | 'metadata'): Json | undefined =>
    session.info[name] === undefined || shared
      ? undefined
      : redact.value(encodeValue(session.info[name], name))
  const next: Cassette = {
    test: shared ? undefined : title,
    testFile: shared || options.path === undefined ? undefined : session.test?.source?.name,
    row: shared ? undefined : session.test?.row,
    about:
      options.about ??
      (kept.some(({ entry }) => entry.source === 'replayed') ? old?.about : undefined),
    unfinished: finished ? undefined : true,
    shared: shared || undefined,
    masked: old?.masked,
    input: describe('input'),
    output: describe('output'),
    metadata: describe('metadata'),
    scores: shared
      ? undefined
      : ((redact.value(session.scores ?? null) as Cassette['scores']) ?? undefined),
    spans: all.every((span) => span.kind === 'step') ? [] : all,
  }
  return old && sameCassette(session, old, next) ? undefined : next
}

/** Whether the file holds another test's calls too, which this run must not drop. */
function isShared(session: Session, title?: string): boolean {
  const { original, options, choice } = session
  if (!original || options.path === undefined) return false
  const { shared, test, testFile } = original.cassette
  if (shared || session.usedByAnother) return true
  if (title === undefined) return false
  if (test === undefined) return choice.mode !== 'all'
  const source = session.test?.source
  const elsewhere = testFile !== undefined && testFile !== source?.name
  return elsewhere || (test !== title && (source?.has(test) ?? true))
}

/** A new span after the user's hook and redaction; `undefined` if the hook left it out. */
function prepared(
  session: Session,
  { source, stored, timing }: Entry,
  redact: Redactor,
): StoredSpan | undefined {
  if (source === 'replayed') return { ...stored, timing }
  const { beforeStore } = session.options
  const copy = beforeStore ? structuredClone(stored) : stored
  const hooked = beforeStore?.(copy)
  if (hooked === null) return undefined
  try {
    return { ...redact.span(hooked ?? copy), timing }
  } catch (error) {
    const name = isRecording(stored) ? `the answer from ${callName(stored)}` : `"${stored.name}"`
    throw new FrozenEvalError(
      'cassette',
      `Nothing was written: ${name} cannot be stored, as ${messageOf(error)}. Remove it in ` +
        'beforeStore, or let the call through unrecorded with allowHosts or liveTools.',
    )
  }
}

/** FinishOrder parents from places in the list into distances, passing over spans that were left out. */
export function placed(list: { span?: StoredSpan; parent?: number }[]): StoredSpan[] {
  const spans: StoredSpan[] = []
  const nearest: (number | undefined)[] = []
  for (const { span, parent } of list) {
    const above = parent === undefined ? undefined : nearest[parent]
    const distance = above === undefined ? undefined : spans.length - above
    nearest.push(span ? spans.push({ ...span, parent: distance }) - 1 : above)
  }
  return spans
}

/** `spans`, then the `others` of a tape with all that is inside them, later in time. */
export function joined(spans: StoredSpan[], tape: Tape, others: Recording[]): StoredSpan[] {
  const places = new Map<StoredSpan, number>()
  const wanted = new Set<StoredSpan>(others)
  const later = spans.reduce((tick, span) => Math.max(tick, (span.timing?.finished ?? 0) + 1), 0)
  const all = [...spans]
  for (const span of tape.spans) {
    const above = places.get(tape.parents.get(span) as StoredSpan)
    if (above === undefined && !wanted.has(span)) continue
    const { timing } = span
    places.set(span, all.length)
    all.push({
      ...span,
      parent: above === undefined ? undefined : all.length - above,
      timing: timing && {
        ...timing,
        started: timing.started + later,
        finished: timing.finished + later,
      },
    })
  }
  return all
}

export function contentOf(span: StoredSpan): string {
  // Cost follows the price table, which may have moved since.
  return keyOf({
    ...span,
    parent: undefined,
    timing: undefined,
    costUsd: undefined,
  } as unknown as Json)
}

/** Pairs new spans with those they replace. An exchange that came out the same keeps its timing. */
function keepTimings(session: Session, spans: StoredSpan[]): void {
  const { tape } = session
  for (const span of spans.filter(isRecording)) {
    const twin = tape.matching(span).find((other) => !tape.used.has(other))
    if (!twin) continue
    tape.used.add(twin)
    if (span.timing && contentOf(twin) === contentOf(span) && !isExpired(session, twin)) {
      span.timing = {
        ...span.timing,
        durationMs: twin.timing?.durationMs,
        recordedAt: twin.timing?.recordedAt,
      }
    }
  }
}

/** The same but for the order in which different calls happened to start. */
function sameCassette(session: Session, old: Cassette, next: Cassette): boolean {
  const summary = ({ spans, row: _, ...head }: Cassette): string[] => {
    const rows = spans.map((span, i) => {
      const parent = span.parent === undefined ? undefined : spans[i - span.parent]
      const content = contentOf(span)
      return {
        call: isRecording(span) ? keyOf(session.fieldsOf(span)) : content,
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
  const mine = new Tape('', ours.spans, session.fieldsOf)
  const tape = new Tape('', theirs.spans, session.fieldsOf)
  const isNew = (span: Recording): boolean =>
    mine.matching(span).length + session.tape.matching(span).length === 0
  const spans = joined(ours.spans, tape, tape.recordings.filter(isNew))
  return { ...ours, ...(ours.test !== theirs.test && { test: undefined, shared: true }), spans }
}
