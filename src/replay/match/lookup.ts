import { isExchange, type Recording } from '../../cassette/format/cassette.js'
import { maskCredentials, redactor } from '../../cassette/secrets/redact.js'
import { ageMs } from '../options/options.js'
import type { Session } from '../session/session.js'
import { today } from '../timers.js'
import { type Call, keyOf } from './key.js'
import { redactedKeyMatcher } from './redacted-key.js'
import { reusableTapes } from './reuse.js'
import type { Tape } from './tape.js'

export interface Hit {
  span: Recording
  tape: Tape
}

export type Accept = (span: Recording) => boolean

/** The recording that answers a call: the cassette's own, an extra cassette's, or a git ref's. */
export function lookUp(session: Session, call: Call, accept: Accept = () => true): Hit | undefined {
  if (!session.replays) return undefined
  const usable = (tape: Tape, span: Recording): boolean =>
    accept(span) &&
    !isExpired(session, span) &&
    (session.records ? !worthAnotherTry(session, span) : !tape.inner.has(span))
  const search = (tapes: Tape[], repeats: boolean): Hit | undefined => {
    for (const tape of tapes) {
      const fitting = (spans: Recording[]): Recording | undefined =>
        repeats
          ? spans.findLast((span) => usable(tape, span))
          : spans.find((span) => !tape.used.has(span) && usable(tape, span))
      for (const spans of candidates(session, tape, call)) {
        const span = fitting(spans)
        if (span) return { span, tape }
      }
    }
    return undefined
  }
  const tapes = [session.tape, ...session.extraTapes]
  return (
    search(tapes, false) ??
    (session.options.allowRepeats ? search(tapes, true) : undefined) ??
    (session.records ? search(reusableTapes(session), false) : undefined)
  )
}

/** A tool's error may be why the recording run failed, and may have passed since. */
function worthAnotherTry({ original }: Session, span: Recording): boolean {
  return span.kind === 'tool' && span.thrown !== undefined && original?.cassette.unfinished === true
}

export function isExpired({ options }: Session, span: Recording): boolean {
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
  const { match } = session.options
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
  const holders = [...tape.withSecrets].filter((span) => span.kind === call.kind)
  if (holders.length === 0) return
  const fills = redactedKeyMatcher()
  const keys = [...new Set([clean, call])].map((one) => keyOf(session.fieldsOf(one)))
  yield holders.filter((span) => {
    const recorded = keyOf(session.fieldsOf(span))
    return keys.some((key) => fills(key, recorded))
  })
}
