import { isExchange, type Recording } from '../cassette/cassette.js'
import { maskCredentials, redactor } from '../cassette/redact.js'
import { couldBeSecret } from '../cassette/secret-names.js'
import { redacted, secretVariables } from '../cassette/secrets.js'
import { type Call, keyOf } from './key.js'
import { ageMs } from './options.js'
import { reusableTapes } from './reuse.js'
import type { Session } from './session.js'
import type { Tape } from './tape.js'
import { today } from './timers.js'

export interface Hit {
  span: Recording
  tape: Tape
}

export type Accept = (span: Recording) => boolean

/** The recording that answers a call: the cassette's own, an extra cassette's, or a git ref's. */
export function lookUp(session: Session, call: Call, accept: Accept = () => true): Hit | undefined {
  if (!session.replays) return undefined
  const usable = (tape: Tape, span: Recording): boolean =>
    accept(span) && !isExpired(session, span) && (session.records || !tape.inner.has(span))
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
  yield withDummyKeys(session, tape, clean)
}

/** Recordings that had a real key where this call has a dummy such as `test`, or an unset variable. */
function withDummyKeys(session: Session, tape: Tape, call: Call): Recording[] {
  const holders = [...tape.withSecrets].filter((span) => span.kind === call.kind)
  if (holders.length === 0) return []
  const dummies = secretVariables().filter((value) => !couldBeSecret(value))
  const fillers = [redacted, 'undefined', ...dummies.sort((a, b) => b.length - a.length), '']
  const key = keyOf(session.outline(call))
  return holders.filter((span) => {
    const [first = '', ...rest] = keyOf(session.outline(span)).split(redacted)
    let at = key.startsWith(first) ? first.length : -1
    for (const part of rest) {
      const filler = at < 0 ? undefined : fillers.find((text) => key.startsWith(text + part, at))
      at = filler === undefined ? -1 : at + filler.length + part.length
    }
    return at === key.length
  })
}
