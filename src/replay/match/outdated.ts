// Some recordings cannot be trusted, and `-u` cannot make them again. A plain run of the committed file must fail too.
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
  const isMarked = 'outdated' in span && span.outdated
  const search = whyNotSearchedAgain(session, span)
  const why = search ?? whyNotReadAgain(session, hit) ?? (isMarked && marked(session, span))
  if (why) session.fail(new FrozenEvalError('cassette', session.shown(why)))
  // Its writes are in a hook's cassette, so nothing else in this one would show it.
  if (!search || isMarked) return
  const mark = { outdated: true }
  entry.stored = { ...entry.stored, ...mark }
  entry.recorded = { ...(entry.recorded as Recording), ...mark }
  session.log.mark(mark)
}

const marked = (session: Session, span: Recording): string =>
  `The recording of ${callName(span)} may be out of date: ` +
  (span.kind === 'tool'
    ? `the tool failed when it was to be recorded again. Finish that:  ${recordCommand(session)}`
    : 'of the writes before it, the run that recorded sent some and replayed others. ' +
      `Record every call again:  ${recordCommand(session, 'all')}`)
