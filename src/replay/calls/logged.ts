import { isRecording, type StoredSpan } from '../../cassette/format/cassette.js'
import { keyOf, matchFields } from '../match/key.js'
import { idCount } from '../match/made/ids.js'
import { givenIds, storedMade } from '../match/made/values.js'
import { checkpoint } from '../save/writer.js'
import type { SessionScope } from '../session/active.js'
import type { Entry, Source } from '../session/log.js'
import { notePayment } from './spending.js'

export interface Logged<Stored extends StoredSpan> {
  entry: Entry<Stored>
  /** The scope for what runs inside the call. */
  inner: SessionScope
  /** Ends the call, the first time only. `complete` fills in the entry, off the call's clock. */
  end(complete?: () => void): void
}

/**
 * Logs a call of any kind that is really made. With `stop`, it is in flight until it ends: a closing
 * session waits for it, and then stops it.
 */
export function logCall<Stored extends StoredSpan>(
  scope: SessionScope,
  source: Source,
  stored: Stored,
  stop?: () => void,
): Logged<Stored> {
  const session = scope.recorder
  const { log } = session
  session.noteSecretVariables()
  if (source === 'recorded' && isRecording(stored)) {
    const made = storedMade(keyOf(matchFields({})(stored)))
    if (made) stored.made = made
  }
  const entry = log.start(source, stored, scope.parent)
  entry.watched = true
  if (stop) log.await(entry, stop)
  const idsBefore = idCount()
  let ended = false
  return {
    entry,
    inner: { ...scope, parent: entry.index },
    end(complete) {
      if (ended) return
      ended = true
      log.stopClock(entry)
      complete?.()
      log.finish(entry)
      if (source === 'recorded' || source === 'live') notePayment(session.policy, entry.stored)
      if (source !== 'recorded') return
      noteGivenIds(entry.stored, idsBefore)
      if (session.rerun) session.rerun.checkpoint()
      else checkpoint(session)
    },
  }
}

function noteGivenIds(span: StoredSpan, since: number): void {
  if (idCount() === since || !isRecording(span) || span.kind !== 'tool') return
  const given = givenIds(JSON.stringify([span.result, span.yields, span.thrown]), since)
  if (given) span.made = { ...given, ...span.made }
}
