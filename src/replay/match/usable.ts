import {
  isExchange,
  type Recording,
  type StoredExchange,
  wasGivenUp,
} from '../../cassette/format/cassette.js'
import { isModelHeader } from '../../cassette/http/headers.js'
import { replyOf } from '../../cassette/to-run.js'
import { ageMs } from '../options/options.js'
import type { Session } from '../session/session.js'
import { todayMs } from '../timers.js'
import { isOutdatedTool, wantsFreshResult } from './fresh-tools.js'
import { keyOf, matchFields, type Question } from './key.js'
import { storedMade } from './made/values.js'
import { isOverwritten } from './overwritten.js'
import { isOldSearch } from './reindexed.js'
import type { Tape } from './tape.js'

/** Whether a recording that matches the call may also answer it. */
export function isUsable(
  session: Session,
  tape: Tape,
  question: Question,
  span: Recording,
): boolean {
  if (!fits(question, span) || isExpired(session, span, tape)) return false
  if (isOverwritten(session, tape, span)) return false
  if (!session.records) return !tape.inner.has(span)
  if (isOutdatedTool(span)) return false
  if (question.unwrapped && wantsFreshResult(session, tape, span)) return false
  if (quotesNewlyFrozenDate(session, question, span)) return false
  const own = tape === session.recordings.tape
  if ((session.policy.drops || !own) && mayBeOtherModel(question, span)) return false
  return !worthAnotherTry(session, span, own)
}

/** What a key does not say: an edit to the call, the judge that gave a verdict, an old recording's Range. */
export function fits({ pinned, call }: Question, span: Recording): boolean {
  if (span.brokenSeal !== undefined) return false
  if (span.kind === 'judge') return !pinned || span.judge === pinned
  if (!isExchange(span) || !span.headersUnknown || !('request' in call)) return true
  return isRange(span, call.request.headers?.range)
}

function isRange({ response }: StoredExchange, range = ''): boolean {
  const given = /^bytes (\d+)-(\d+)\/(\d+|\*)$/.exec(response?.headers?.['content-range'] ?? '')
  if (!given) return true
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(range) ?? []
  if (from === undefined) return false
  const [first, last, size] = given.slice(1).map(Number) as [number, number, number]
  const end = Number.isNaN(size) ? last : size - 1
  if (from === '') return first === Math.max(0, end + 1 - Number(to)) && last === end
  const wantedLast = to ? Math.min(Number(to), Number.isNaN(size) ? Number(to) : end) : end
  return first === Number(from) && last === wantedLast
}

/** A header chooses the model, and the recording is from before headers were stored. */
function mayBeOtherModel({ call }: Question, span: Recording): boolean {
  if (!isExchange(span) || !span.headersUnknown || !('request' in call)) return false
  const asked = Object.entries(call.request.headers ?? {}).filter(([name]) => isModelHeader(name))
  if (asked.length === 0) return false
  const { model } = replyOf(span)
  return !asked.every(([, value]) => model && (value === model || value.endsWith(`/${model}`)))
}

/**
 * A date in the call stands for the recording's, as one read off the clock. But it came from an answer that this run
 * has just recorded, so a replay will give that very date, which is then no longer the clock's.
 */
function quotesNewlyFrozenDate({ log }: Session, { call }: Question, { made }: Recording): boolean {
  if (!made || !Object.values(made).some((kind) => kind.startsWith('now'))) return false
  const answers = log.entries.flatMap(({ source, stored }) => {
    if (source !== 'recorded') return []
    if (stored.kind === 'http') return JSON.stringify(stored.response ?? null)
    return stored.kind === 'tool' && 'args' in stored
      ? JSON.stringify([stored.result, stored.yields])
      : []
  })
  if (answers.length === 0) return false
  return Object.entries(storedMade(keyOf(matchFields({})(call))) ?? {}).some(
    ([value, kind]) =>
      kind.startsWith('now') && !(value in made) && answers.some((text) => text.includes(value)),
  )
}

/** What a failed run recorded may be why it failed, or may have lost what it failed on. */
function worthAnotherTry({ file, retry }: Session, span: Recording, own: boolean): boolean {
  if (!file?.original?.unfinished) return false
  if (retry && own && file.cameFromFailure(span)) return true
  if (span.failedWhole) return true
  return span.kind === 'tool' ? span.thrown !== undefined : wasGivenUp(span)
}

export function isExpired(
  session: Session,
  span: Recording,
  tape = session.recordings.tape,
): boolean {
  const { options } = session.policy
  if (isOldSearch(session, tape, span)) return true
  if (options.maxAge === undefined) return false
  const age = todayMs() - Date.parse(span.timing?.recordedAt ?? '')
  return !(age <= ageMs(options.maxAge))
}
