// A framework's tools share state, such as a database. If some replayed and others ran, a read could miss a write,
// or a new call look for a row that only a recording has. So the tools that a new answer asks for all run.
import { isExchange, type Recording, type StoredSpan } from '../../cassette/format/cassette.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'
import { setUpCalls } from '../session/set-up.js'
import type { Tape } from './tape.js'
import { timeOf } from './writes.js'

/** An embedding is no answer, and asks for no tool. */
export const asksModel = (span: StoredSpan): boolean =>
  span.kind === 'llm' && !(isExchange(span) && span.api?.endsWith('-embeddings'))

export const isReplayedTool = ({ stored, source }: Entry): boolean =>
  stored.kind === 'tool' && ['replayed', 'borrowed', 'reused'].includes(source)

/**
 * Whether a run that records lets such a tool run, though the tape has its call. Not once a tool has been
 * replayed: what that one wrote is missing, and only the recordings show it.
 */
export function wantsFreshResult(session: Session, tape: Tape, span: Recording): boolean {
  const { policy, log, recordings } = session
  if (!policy.drops || recordings.extraTapes.includes(tape)) return false
  const isNew =
    log.entries.some(({ source, stored }) => source === 'recorded' && asksModel(stored)) ||
    (tape === recordings.tape && isOwedByLastRun(session, span))
  return isNew && ![...log.entries, ...setUpCalls()].some(isReplayedTool)
}

export const isOutdatedTool = (span: StoredSpan): boolean =>
  span.kind === 'tool' && 'outdated' in span && span.outdated === true

/** A run that failed or was killed paid for the new answer, and did not get the tools' new results. */
function isOwedByLastRun({ recordings }: Session, span: Recording): boolean {
  const { lastAnswer, extraTapes, tape } = recordings
  if (!lastAnswer || extraTapes.includes(lastAnswer.tape)) return false
  // Another agent's answer may be newer too, but only what a run left over is also placed after it.
  const isPlacedAfter =
    lastAnswer.tape !== tape ||
    (lastAnswer.span.timing?.finished ?? 0) < (span.timing?.started ?? 0)
  return (
    (isPlacedAfter && timeOf(lastAnswer.span) > timeOf(span)) || tape.spans.some(isOutdatedTool)
  )
}
