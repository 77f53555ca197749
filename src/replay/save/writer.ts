import type { Cassette } from '../../cassette/format/cassette.js'
import {
  readCassette,
  readCassetteText,
  removeCassette,
  writeCassette,
  writeWhole,
} from '../../cassette/store/store.js'
import type { Session } from '../session/session.js'
import { clearTimeout, now, setTimeout } from '../timers.js'
import { nextCassette, withTheirs } from './next-cassette.js'

interface Progress {
  /** What this session last wrote. */
  text?: string
  /** What another process wrote meanwhile. */
  theirs?: Cassette
  notBefore: number
  timer?: NodeJS.Timeout
}

const progressOf = new WeakMap<Session, Progress>()

function write(session: Session, passed: boolean, progress: Progress): void {
  const file = session.file as string
  let cassette = nextCassette(session, passed)
  if (!cassette) return
  const onDisk = readCassetteText(file)
  if (onDisk !== undefined && onDisk !== (progress.text ?? session.original?.text)) {
    progress.theirs = readCassette(file, onDisk)
  }
  if (progress.theirs) cassette = withTheirs(session, cassette, progress.theirs)
  if (cassette.spans.length === 0) removeCassette(file)
  else progress.text = writeCassette(file, cassette)
}

/**
 * Writes a first recording as it goes, so that a killed process loses few paid calls. A finished
 * cassette is replaced only at the end. Writing takes at most a twentieth of the time.
 */
export function checkpoint(session: Session): void {
  if (session.state === 'closed' || (session.original && !session.original.cassette.unfinished))
    return
  const progress = progressOf.get(session) ?? { notBefore: 0 }
  progressOf.set(session, progress)
  if (progress.timer) return
  const start = now()
  if (start < progress.notBefore) {
    progress.timer = setTimeout(() => {
      progress.timer = undefined
      progress.notBefore = 0
      checkpoint(session)
    }, progress.notBefore - start).unref()
    return
  }
  try {
    write(session, false, progress)
  } catch {
    // Closing writes again, and reports what goes wrong then.
  }
  progress.notBefore = now() + 20 * (now() - start)
}

export function save(session: Session, passed: boolean): void {
  if (!session.records) return
  const progress = progressOf.get(session) ?? { notBefore: 0 }
  clearTimeout(progress.timer)
  try {
    write(session, passed, progress)
  } catch (error) {
    // A checkpoint may hold what has since turned out to be a secret.
    if (progress.text !== undefined && String(error).includes('Nothing was written')) {
      if (session.original) writeWhole(session.file as string, session.original.text)
      else removeCassette(session.file as string)
    }
    throw error
  }
}
