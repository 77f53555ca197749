import {
  type Cassette,
  isExchange,
  isRecording,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import { sha256 } from '../../cassette/format/media.js'
import { redactor } from '../../cassette/secrets/redact.js'
import { keyOf } from '../match/key.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'
import { contentOf, only, placed } from './join.js'
import { keptEntries } from './kept.js'
import { prepared, preparedInfo } from './prepare.js'

const isOfApp = ({ kind }: StoredSpan): boolean => kind !== 'judge'

/**
 * A digest of what can differ between two runs that the same recordings answer: the order and nesting
 * of the calls, the steps, live tools and manual spans among them, and the run's metadata.
 */
export function courseOf({ spans, metadata }: Pick<Cassette, 'spans' | 'metadata'>): string {
  const own = only(spans, isOfApp)
  const rows = own.map((span) => [span.parent, isExchange(span) ? span.request : contentOf(span)])
  return sha256(keyOf([rows, metadata] as Json))
}

/** Whether the run's course is not its cassette's. */
export function tookOtherCourse(session: Session, stored: Cassette): boolean {
  const kept = keptEntries(session)
  try {
    const redact = redactor(session.secretFinder(), session.variables.seen)
    const spans = placed(
      kept.map(({ entry, parent }) => ({ span: prepared(session, entry, redact), parent })),
    )
    const metadata = preparedInfo(session, 'metadata', redact)
    if (courseOf({ spans, metadata }) !== courseOf(stored)) return true
  } catch {
    // What cannot be stored is not what was.
    return true
  }
  const then = stored.spans.filter(isOfApp)
  const now = kept.map(({ entry }) => entry).filter(({ stored: span }) => isOfApp(span))
  return now.some((entry, i) => saysOtherTime(entry, then[i]))
}

/** A time that is measured differs on every run, so only one that the app gave counts. */
function saysOtherTime({ stored, watched, timing }: Entry, old?: StoredSpan): boolean {
  if (watched || isRecording(stored)) return false
  return Math.abs((timing.durationMs ?? 0) - (old?.timing?.durationMs ?? 0)) >= 1
}
