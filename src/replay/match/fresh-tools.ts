// A framework's tools share state, such as a database. If some replayed and others ran, a read could miss a write,
// or a new call look for a row that only a recording has. So the tools that a new answer asks for all run.
import { isExchange, type StoredSpan } from '../../cassette/format/cassette.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'
import { setUpCalls } from '../session/set-up.js'
import type { Tape } from './tape.js'

/** An embedding is no answer, and asks for no tool. */
export const asksModel = (span: StoredSpan): boolean =>
  span.kind === 'llm' && !(isExchange(span) && span.api?.endsWith('-embeddings'))

export const isReplayedTool = ({ stored, source }: Entry): boolean =>
  stored.kind === 'tool' && ['replayed', 'borrowed', 'reused'].includes(source)

/**
 * Whether a run that records lets such a tool run, though the tape has its call. Not once a tool has been
 * replayed: what that one wrote is missing, and only the recordings show it.
 */
export function wantsFreshResult({ policy, log, recordings }: Session, tape: Tape): boolean {
  if (!policy.drops || recordings.extraTapes.includes(tape)) return false
  return (
    log.entries.some(({ source, stored }) => source === 'recorded' && asksModel(stored)) &&
    ![...log.entries, ...setUpCalls()].some(isReplayedTool)
  )
}
