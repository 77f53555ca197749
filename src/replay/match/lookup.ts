import type { Recording } from '../../cassette/format/cassette.js'
import type { Hit } from '../session/recordings.js'
import type { Session } from '../session/session.js'
import { candidates } from './candidates.js'
import { lentByAnother } from './elsewhere.js'
import type { Question } from './key.js'
import type { Candidate, Tape } from './tape.js'
import { isUsable } from './usable.js'

/** The recording that answers a call: the cassette's own, an extra cassette's, or a git ref's. */
export function lookUp(session: Session, question: Question): Hit | undefined {
  const { policy, recordings } = session
  if (!policy.replays) return undefined
  const { match, normalize, allowRepeats } = policy.options
  const { tape } = recordings
  const next = match || normalize ? undefined : tape.next(question.call)
  if (next && isUsable(session, tape, question, next)) return { span: next, tape, renamings: [] }

  const search = (tapes: readonly Tape[], repeats = false, from = 0): Hit | undefined => {
    for (const one of tapes) {
      const wanted = (span: Recording): boolean =>
        (from === 0 || one.spans.includes(span, from)) &&
        (repeats || !one.isUsed(span)) &&
        isUsable(session, one, question, span)
      for (const group of candidates(session, one, question, wanted)) {
        const found = best(one, repeats ? [...group].reverse() : group)
        if (found) return { ...found, tape: one }
      }
    }
    return undefined
  }
  const lent = (): Hit | undefined => {
    const hit = lentByAnother(session, question)
    return hit ? { ...hit, lent: true } : undefined
  }
  const tapes = [tape, ...recordings.extraTapes]
  // Such a tool has a result for each run, and the next prompt holds the one that followed this answer.
  const asked = question.unwrapped && recordings.lastAnswer
  return (
    (asked ? search([asked.tape], false, asked.tape.spans.indexOf(asked.span) + 1) : undefined) ??
    search(tapes) ??
    (allowRepeats ? search(tapes, true) : undefined) ??
    lent() ??
    (session.records ? search(recordings.reusableTapes()) : undefined)
  )
}

/** The first whose ids agree with those seen so far, unless a later one has the very same ids. */
function best({ renames }: Tape, group: Iterable<Candidate>): Candidate | undefined {
  let chosen: { candidate: Candidate; cost: number } | undefined
  let looked = 0
  for (const candidate of group) {
    const differs = candidate.renamings.some(({ from, to, exact }) => !exact && from !== to)
    const cost = renames.clashes(candidate.renamings) + (differs ? 0.5 : 0)
    if (cost === 0) return candidate
    if (cost < (chosen?.cost ?? Number.POSITIVE_INFINITY)) chosen = { candidate, cost }
    // Or a thousand calls that differ only in a normalized value would take quadratic time.
    if (chosen && ++looked === 50) break
  }
  return chosen?.candidate
}
