// A check such as "never writes to this address" fails on the real answer, and passes on its mark.
// So a recording says which checks failed on it before it was redacted, and they fail on replay too.
import { inspect } from 'node:util'
import {
  type FailedChecks,
  isExchange,
  isRecording,
  type Recording,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import { sameJson, stringsIn } from '../../cassette/format/json.js'
import { standIns } from '../../cassette/secrets/finder.js'
import { holdsNamed, namedFinder } from '../../cassette/secrets/named.js'
import { FrozenEvalError } from '../../run/error.js'
import { recordCommand } from '../match/miss.js'
import type { Session } from './session.js'

/** Whether the value has a mark or a mask, where the run that was recorded had something else. */
function holdsMark({ recordings }: Session, value: unknown): boolean {
  const marks = standIns({ masked: recordings.masked })
  return stringsIn(value).some((text) => text.search(marks) >= 0)
}

/** What a model or a tool answered. Other calls' marks are mostly of tokens, which no check reads. */
function answerOf(span?: StoredSpan): unknown {
  if (!span || !isRecording(span)) return undefined
  if (span.kind === 'tool') return [span.result, span.yields, span.thrown]
  const { json, text, events } = (isExchange(span) && span.kind === 'llm' && span.response) || {}
  return [json, text, events]
}

export function noteFailed({ log }: Session, { scores, assertion }: FailedChecks): void {
  const { failed } = log.marks
  log.mark({
    failed: {
      scores: scores ? { ...failed?.scores, ...scores } : failed?.scores,
      assertion: assertion ?? failed?.assertion,
    },
  })
}

/** For a run that caught them, and passed. */
export function forgetFailed({ log }: Session): void {
  if (log.marks.failed) log.mark({ failed: undefined })
}

/** The `clean` span, with the checks that have failed if it has just lost something that they may have read. */
export function withFailures(session: Session, whole: StoredSpan, clean: StoredSpan): StoredSpan {
  const { failed, quotedHidden } = session.log.marks
  if (!failed || !isRecording(whole)) return clean
  const lostAnswer =
    !sameJson(answerOf(whole), answerOf(clean)) && holdsMark(session, answerOf(clean))
  return lostAnswer || (quotedHidden && losesNamed(session, whole))
    ? ({ ...clean, failedWhole: failed } as StoredSpan)
    : clean
}

/**
 * Whether `redact` takes something from a service's reply or, where the run was read, from a prompt
 * or a call inside a tool. The arguments of the app's own call to a tool are there on replay too.
 */
function losesNamed({ redact, reads, log }: Session, span: Recording): boolean {
  if (!redact || span.kind === 'judge') return false
  const isInner = (): boolean =>
    log.entries.some(({ stored, parent }) => stored === span && parent !== undefined)
  const seen = isExchange(span)
    ? [span.response, reads.count > 0 && span.request]
    : reads.count > 0 && isInner() && span.args
  return holdsNamed(redact, seen)
}

const telling = 8

/** Notes, and says, whether a failure's text has a mark, or a telling piece of a value that `redact` takes from the run. */
export function quotesHidden(session: Session, text: string): boolean {
  const { redact, log } = session
  if (!redact || !session.records) return false
  const [find, folded] = [namedFinder({ redact }), text.toLowerCase()]
  const hasPiece = (hidden: string): boolean =>
    [...hidden.slice(0, Math.max(1, hidden.length - telling + 1))].some((_, at) =>
      folded.includes(hidden.slice(at, at + telling)),
    )
  const quotes =
    holdsMark(session, text) ||
    stringsIn(log.entries.map(({ stored }) => stored)).some((one) =>
      find(one).some(({ start, end }) => hasPiece(one.slice(start, end).toLowerCase())),
    )
  if (quotes) log.mark({ quotedHidden: true })
  return quotes
}

/** A slip in the code, a skip or a time-out, none of which is a check of an answer. */
const noCheck = /^(?:Type|Reference|Syntax|Range|Abort|\w*Timeout)Error:|^\w+: [\w ]{0,30}timed out/

/** Notes an error that ends the run, unless it says nothing about the answers. */
export function noteThrown(session: Session, error: unknown): void {
  const { name, message, code, actual } = Object(error) as Record<string, unknown>
  const saysNothing =
    error instanceof FrozenEvalError ||
    code === 'VITEST_PENDING' ||
    noCheck.test(`${name}: ${message}`) ||
    session.log.entries.some(({ failure, retried }) => failure && !retried)
  if (saysNothing && name !== 'AssertionError') return
  noteFailed(session, { assertion: true })
  if (!session.redact) return
  quotesHidden(session, `${message} ${inspect(actual, { depth: 8, maxStringLength: null })}`)
}

/** What failed on the answers that this run has replayed, when they were whole. */
export function failedWhole({ log }: Session): FailedChecks[] {
  const all: FailedChecks[] = []
  for (const { recorded } of log.entries)
    if (recorded && 'failedWhole' in recorded && recorded.failedWhole)
      all.push(recorded.failedWhole)
  return all
}

export function blindAdvice(session: Session): string {
  return (
    'A value was then taken out of a call, so a replay cannot show that it does better. To check ' +
    'that value on replay, name it in placeholders. If you have changed the test or the app since, ' +
    `record it again:  ${recordCommand(session, 'all')}`
  )
}

/** Why a run that has passed must fail all the same. */
export function blindPass(session: Session): string | undefined {
  if (!failedWhole(session).some(({ assertion }) => assertion)) return undefined
  return session.shown(`This failed when it was recorded. ${blindAdvice(session)}`)
}

/** For a failure that a mark in a replayed answer may have caused. */
export function markNote(session: Session, message: string): string | undefined {
  if (!holdsMark(session, message) || failedWhole(session).length > 0) return undefined
  if (!session.log.entries.some(({ recorded }) => holdsMark(session, answerOf(recorded)))) return
  return (
    'A replayed answer holds a mark where a value was taken out. If the test needs that value, ' +
    'name it in placeholders and not in redact, then record again with FE_MODE=all.'
  )
}
