// An app may cache the fallback that it gave for a miss. Vitest's `retry` would then pass with no call.
import { isMiss } from '../../replay/match/miss-error.js'
import { unusedRecordings } from '../../replay/save/kept.js'
import type { Session } from '../../replay/session/session.js'

export interface EarlierMiss {
  error: Error
  /** How many calls the attempt that had it got an answer to. */
  answered: number
}

const answeredIn = (sessions: Session[]): number =>
  sessions.flatMap(({ log }) => log.entries).filter(({ source }) => source !== 'noted').length

export function missIn(sessions: Session[]): EarlierMiss | undefined {
  const error = sessions.flatMap(({ outcome }) => outcome.problems).find(isMiss)
  return error && { error, answered: answeredIn(sessions) }
}

/** Whether a retry came further than the attempt that missed, and made every recorded call. */
export function makesGood({ answered }: EarlierMiss, sessions: Session[]): boolean {
  return (
    answeredIn(sessions) > answered &&
    sessions.every((session) => unusedRecordings(session).length === 0)
  )
}
