import { isExchange, type Recording } from '../../cassette/format/cassette.js'
import { sameJson } from '../../cassette/format/json.js'
import { maskCredentials, redactor } from '../../cassette/secrets/redact.js'
import type { Session } from '../session/session.js'
import { type Call, keyOf, matchFields, type Question } from './key.js'
import { normalizedValues } from './normalize.js'
import type { Renaming } from './renames.js'
import type { Candidate, Tape } from './tape.js'
import { filler } from './template.js'

/** The call as it would be stored. */
export function cleaned(session: Session, call: Call): Call {
  return redactor(session.secretFinder()).span(call as Recording)
}

/** The `wanted` recordings that match, in groups, the cheapest to find first. */
export function* candidates(
  session: Session,
  tape: Tape,
  { call, former, formerSubject }: Question,
  wanted: (span: Recording) => boolean = () => true,
): Generator<Iterable<Candidate>> {
  if (tape.spans.length === 0) return
  const { match } = session.policy.options
  if (match && 'request' in call) {
    const { request } = cleaned(session, call) as typeof call
    const chosen = tape.recordings.filter(
      (span) => isExchange(span) && wanted(span) && match(request, span.request),
    )
    yield chosen.map((span) => ({ span, renamings: [] }))
    return
  }
  yield* byContent(session, tape, call, wanted)
  if (formerSubject && call.kind === 'judge') {
    yield* byContent(session, tape, { ...call, subject: formerSubject }, wanted)
  }
  if (call.kind === 'tool' && call.context) {
    // Format 1 stored no context. A recording that a resumed call finds used is that of its pause.
    const isPause = (span: Recording): boolean => !call.context?.server && tape.isUsed(span)
    yield* byContent(
      session,
      tape,
      { ...call, context: undefined },
      (s) => !isPause(s) && wanted(s),
    )
  }
  if (former && 'request' in call) {
    const isOld = (span: Recording): boolean => isExchange(span) && span.headersUnknown === true
    yield* byContent(session, tape, { ...call, request: former }, (s) => isOld(s) && wanted(s))
  }
}

function* byContent(
  session: Session,
  tape: Tape,
  call: Call,
  wanted: (span: Recording) => boolean,
): Generator<Iterable<Candidate>> {
  const normalized = normalizedRenamings(session, call)
  function* same(one: Call): Generator<Candidate> {
    for (const span of tape.matching(one))
      if (wanted(span)) yield { span, renamings: normalized(span) }
  }
  function* filled(one: Call): Generator<Candidate> {
    if (!tape.templates?.size) return
    const fill = filler(keyOf(session.recordings.fieldsOf(one)))
    for (const [span, template] of tape.templates) {
      const ids = wanted(span) && fill(template)
      if (ids) yield { span, renamings: [...ids, ...normalized(span)] }
    }
  }
  yield same(call)
  // Most calls hold no secret, and looking for one is the dear part.
  if (tape.hasMadeValues) yield filled(call)
  const clean = cleaned(session, call)
  if (clean !== call) yield same(clean)
  if ('request' in clean) {
    const request = maskCredentials(clean.request, true)
    if (request !== clean.request) yield same({ ...clean, request })
  }
  if (clean !== call) yield filled(clean)
  if (!tape.hasMadeValues) yield filled(call)
  const { redact, placeholders } = session.policy.options
  if (clean === call || !(redact || placeholders || session.recordings.masked)) return
  // It may have been recorded when less was taken out.
  const { fieldsOf } = session.recordings
  const [whole, bare] = [fieldsOf(call), fieldsOf(clean)]
  yield tape.recordings
    .filter(
      (span) => span.kind === call.kind && wanted(span) && isMixOf(fieldsOf(span), whole, bare),
    )
    .map((span) => ({ span, renamings: normalized(span) }))
}

/** Whether each of its values is as in the one or as in the other. */
function isMixOf(json: unknown, one: unknown, other: unknown): boolean {
  if (sameJson(json, one) || sameJson(json, other)) return true
  const all = [json, one, other] as Record<string, unknown>[]
  if (!all.every((value) => typeof value === 'object' && value !== null)) return false
  const keys = new Set(all.flatMap(Object.keys))
  return [...keys].every((key) => isMixOf(all[0]?.[key], all[1]?.[key], all[2]?.[key]))
}

/** Pairs what `normalize` matched in a recording with what it matched in the call. */
function normalizedRenamings({ policy }: Session, call: Call): (span: Recording) => Renaming[] {
  const { ignore, normalize } = policy.options
  if (!normalize?.length) return () => []
  const asWritten = matchFields({ ignore })
  const now = normalizedValues(normalize, asWritten(call))
  return (span) => {
    const then = now.length > 0 ? normalizedValues(normalize, asWritten(span)) : []
    if (then.length !== now.length) return []
    return then.flatMap((from, i) => (from && now[i] ? { from, to: now[i] } : []))
  }
}
