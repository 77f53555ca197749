// A recording that `-u` could not make again is marked, or a plain run of the committed file would pass on it.
import type { Recording } from '../../cassette/format/cassette.js'
import { FrozenEvalError } from '../../run/error.js'
import type { Entry } from '../session/log.js'
import type { Hit } from '../session/recordings.js'
import type { Session } from '../session/session.js'
import { callName } from './key.js'
import { recordCommand } from './miss.js'
import { whyNotReadAgain } from './overwritten.js'
import { whyNotSearchedAgain } from './reindexed.js'

/** For a call that has just been replayed as `entry`. */
export function failIfOutdated(session: Session, hit: Hit, entry: Entry<Recording>): void {
  const { span } = hit
  const why = whyNotSearchedAgain(session, span) ?? whyNotReadAgain(session, hit)
  if (!why && !span.outdated) return
  const message =
    why ??
    `The recording of ${callName(span)} may be out of date: of the writes before it, the run that recorded ` +
      `sent some and replayed others. Record every call again:  ${recordCommand(session, 'all')}`
  session.fail(new FrozenEvalError('cassette', session.shown(message)))
  if (span.outdated) return
  entry.stored = { ...entry.stored, outdated: true }
  entry.recorded = { ...(entry.recorded as Recording), outdated: true }
  session.log.mark({ outdated: true })
}
