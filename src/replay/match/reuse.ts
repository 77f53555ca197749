import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import type { StoredSpan } from '../../cassette/format/cassette.js'
import { committedCassettes, openCommit } from '../../cassette/store/git.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import type { Session } from '../session/session.js'
import { Tape } from './tape.js'

const spansByRef = new Map<string, StoredSpan[]>()
const tapesBySession = new WeakMap<Session, Tape[]>()

/** The cassettes committed on the `reuse` refs, read when the first call is about to be paid for. */
export function reusableTapes(session: Session): Tape[] {
  // Trials are samples: one recorded answer must not stand for several.
  if (session.trial !== undefined || !session.file) return []
  const fromEnv = process.env.FE_REUSE?.split(',')
    .map((ref) => ref.trim())
    .filter(Boolean)
  const refs = session.own.reuse ?? (fromEnv?.length ? fromEnv : session.options.reuse) ?? []
  const tapes =
    tapesBySession.get(session) ??
    refs.map((ref) => new Tape(ref, committedSpans(session.file as string, ref), session.fieldsOf))
  tapesBySession.set(session, tapes)
  return tapes
}

function committedSpans(file: string, ref: string): StoredSpan[] {
  let folder = dirname(file)
  while (!existsSync(folder)) folder = dirname(folder)
  try {
    const commit = openCommit(folder, ref)
    // Parents count back from their span, so cassettes can be joined end to end.
    const spans =
      spansByRef.get(commit.id) ??
      [...committedCassettes(commit)].flatMap(({ cassette }) => cassette.spans)
    spansByRef.set(commit.id, spans)
    return spans
  } catch (error) {
    throw new FrozenEvalError(
      'input',
      `Cannot reuse the cassettes of "${ref}", so nothing was sent: ${messageOf(error)}`,
    )
  }
}
