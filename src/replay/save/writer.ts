import type { Session } from '../session/session.js'
import { nextCassette, withTheirs } from './next-cassette.js'
import { isUnstorable } from './prepare.js'

function write(session: Session, passed: boolean): void {
  const ours = nextCassette(session, passed)
  if (ours) session.file?.write(ours, (theirs) => withTheirs(session, ours, theirs))
}

/**
 * Writes a first recording as it goes, so that a killed process loses few paid calls. A finished
 * cassette is replaced only at the end.
 */
export function checkpoint(session: Session): void {
  const { file } = session
  if (!file || (file.original && !file.original.unfinished)) return
  file.checkpoint(() => {
    try {
      if (session.state !== 'closed') write(session, false)
    } catch {
      // Closing writes again, and reports what goes wrong then.
    }
  })
}

export function save(session: Session, passed: boolean): void {
  if (!session.records) return
  session.file?.stopCheckpoints()
  try {
    write(session, passed)
  } catch (error) {
    // A checkpoint may hold what has since turned out to be a secret.
    if (isUnstorable(error)) session.file?.rollBack()
    throw error
  }
}
