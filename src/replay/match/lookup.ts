import { isExchange, type Recording } from '../../cassette/format/cassette.js'
import { maskCredentials, redactor } from '../../cassette/secrets/redact.js'
import { ageMs } from '../options/options.js'
import type { Hit } from '../session/recordings.js'
import type { Session } from '../session/session.js'
import { today } from '../timers.js'
import { type Call, keyOf, type Question } from './key.js'
import { redactedKeyMatcher } from './redacted-key.js'
import type { Tape } from './tape.js'

/** The recording that answers a call: the cassette's own, an extra cassette's, or a git ref's. */
export function lookUp(session: Session, question: Question): Hit | undefined {
  const { policy, recordings } = session
  if (!policy.replays) return undefined
  const { call } = question
  const usable = (tape: Tape, span: Recording): boolean =>
    fits(question, span) &&
    !isExpired(session, span) &&
    (session.records ? !worthAnotherTry(session, span) : !tape.inner.has(span))
  const search = (tapes: Tape[], repeats: boolean): Hit | undefined => {
    for (const tape of tapes) {
      const fitting = (spans: Recording[]): Recording | undefined =>
        repeats
          ? spans.findLast((span) => usable(tape, span))
          : spans.find((span) => !tape.isUsed(span) && usable(tape, span))
      for (const spans of candidates(session, tape, call)) {
        const span = fitting(spans)
        if (span) return { span, tape }
      }
    }
    return undefined
  }
  const { tape } = recordings
  const next = policy.options.match ? undefined : tape.next(call)
  if (next && usable(tape, next)) return { span: next, tape }
  const tapes = [tape, ...recordings.extraTapes]
  return (
    search(tapes, false) ??
    (policy.options.allowRepeats ? search(tapes, true) : undefined) ??
    (session.records ? search(recordings.reusableTapes(), false) : undefined)
  )
}

/** What a key does not say: the judge that gave a verdict, and the part of a file that came. */
export function fits({ pinned, sent }: Question, span: Recording): boolean {
  if (span.kind === 'judge') return !pinned || span.judge === pinned
  if (span.kind === 'tool') return true
  const given = span.response?.headers?.['content-range']
  if (given === undefined) return true
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(sent?.range ?? '') ?? []
  const [, first, last, size] = /^bytes (\d+)-(\d+)\/(\d+|\*)$/.exec(given) ?? []
  if (first === undefined || from === '') return true
  return first === from && (last === to || Number(last) === Number(size) - 1 || to === '')
}

/** Both are requests, or both are calls of one tool or one judge. */
export function isKin(span: Recording, call: Call): boolean {
  return 'request' in span ? 'request' in call : span.kind === call.kind && span.name === call.name
}

/** A tool's error may be why the recording run failed, and may have passed since. */
function worthAnotherTry({ file }: Session, span: Recording): boolean {
  return span.kind === 'tool' && span.thrown !== undefined && file?.original?.unfinished === true
}

export function isExpired({ policy: { options } }: Session, span: Recording): boolean {
  if (options.maxAge === undefined) return false
  const age = today().getTime() - Date.parse(span.timing?.recordedAt ?? '')
  return !(age <= ageMs(options.maxAge))
}

/** The call as it would be stored. */
export function cleaned(session: Session, call: Call): Call {
  return redactor(session.secretFinder()).span(call as Recording)
}

/** Groups of matching recordings, cheapest first: most calls hold no secret and stop at one. */
export function* candidates(session: Session, tape: Tape, call: Call): Generator<Recording[]> {
  if (tape.spans.length === 0) return
  const { match } = session.policy.options
  if (match && 'request' in call) {
    const { request } = cleaned(session, call) as typeof call
    yield tape.recordings.filter((span) => isExchange(span) && match(request, span.request))
    return
  }
  yield tape.matching(call)
  const clean = cleaned(session, call)
  if (clean !== call) yield tape.matching(clean)
  if ('request' in clean) {
    const request = maskCredentials(clean.request, true)
    if (request !== clean.request) yield tape.matching({ ...clean, request })
  }
  const holders = [...tape.withSecrets].filter((span) => isKin(span, call))
  if (holders.length === 0) return
  const fills = redactedKeyMatcher()
  const keys = [...new Set([clean, call])].map((one) => keyOf(session.recordings.fieldsOf(one)))
  yield holders.filter((span) => {
    const recorded = keyOf(session.recordings.fieldsOf(span))
    return keys.some((key) => fills(key, recorded))
  })
}
