import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import type { StoredSpan } from '../../cassette/format/cassette.js'
import { committedCassettes, openCommit } from '../../cassette/store/git.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import type { Policy } from '../options/policy.js'

const spansByRef = new Map<string, StoredSpan[]>()

/** The test's own, or else `FE_REUSE`, or else the project's. */
export function reuseRefs({ own, options }: Policy): readonly string[] {
  const fromEnv = process.env.FE_REUSE?.split(',')
    .map((ref) => ref.trim())
    .filter(Boolean)
  return own.reuse ?? (fromEnv?.length ? fromEnv : options.reuse) ?? []
}

/** Of every cassette on the ref, in the repository that holds `file`. */
export function committedSpans(file: string, ref: string): StoredSpan[] {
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
