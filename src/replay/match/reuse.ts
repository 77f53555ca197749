import { existsSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import type { StoredSpan } from '../../cassette/format/cassette.js'
import { type Commit, committedCassettes, openCommit } from '../../cassette/store/git.js'
import { slugIn } from '../../cassette/store/name.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import type { Policy } from '../options/policy.js'
import { only } from '../save/join.js'

interface Committed {
  names: string[]
  folder: string
  test?: string
  spans: StoredSpan[]
  fromModels: StoredSpan[]
}

const cassettesByRef = new Map<string, Committed[]>()

/** Its whole name, and the part that it keeps when its test gets variants or moves into another suite. */
const namesOf = (file: string): string[] =>
  [basename(file), slugIn(basename(file)) ?? ''].map((name) => join(basename(dirname(file)), name))

/** The test's own, or else `FE_REUSE`, or else the project's. */
export function reuseRefs({ own, options }: Policy): readonly string[] {
  const fromEnv = process.env.FE_REUSE?.split(',')
    .map((ref) => ref.trim())
    .filter(Boolean)
  return own.reuse ?? (fromEnv?.length ? fromEnv : options.reuse) ?? []
}

/**
 * Of the ref's cassettes, in the repository that holds `file`. Another test may have got another answer
 * to the same call, so first come those of its name, then those of tests that its file `has` no more,
 * and then the rest. A test beside it may have set up other data, and so gives only its models' answers.
 */
export function committedSpans(
  file: string,
  ref: string,
  has?: (title: string) => boolean,
): StoredSpan[][] {
  let folder = dirname(file)
  while (!existsSync(folder)) folder = dirname(folder)
  try {
    const commit = openCommit(folder, ref)
    const all = cassettesByRef.get(commit.id) ?? cassettesOf(commit)
    cassettesByRef.set(commit.id, all)
    const [whole, short] = namesOf(file) as [string, string]
    const home = basename(dirname(file))
    const stands = (one: Committed): boolean | undefined =>
      one.folder === home && one.test !== undefined ? has?.(one.test) : undefined
    const rank = (one: Committed): number => {
      if (one.names.includes(whole)) return 0
      const isGone = stands(one) === false
      return (one.names.includes(short) ? 1 : 3) + Number(!isGone)
    }
    const groups: StoredSpan[][] = [[], [], [], [], []]
    for (const one of all) {
      const at = rank(one)
      // Parents count back from their span, so cassettes can be joined end to end.
      for (const span of at > 0 && stands(one) ? one.fromModels : one.spans) groups[at]?.push(span)
    }
    return groups
  } catch (error) {
    throw new FrozenEvalError(
      'input',
      `Cannot reuse the cassettes of "${ref}", so nothing was sent: ${messageOf(error)}`,
    )
  }
}

const isFromModel = ({ kind }: StoredSpan): boolean => kind === 'llm' || kind === 'judge'

function cassettesOf(commit: Commit): Committed[] {
  return [...committedCassettes(commit)].map(({ path, cassette: { test, spans } }) => ({
    names: namesOf(path),
    folder: basename(dirname(path)),
    test,
    spans,
    fromModels: spans.every(isFromModel) ? spans : only(spans, isFromModel),
  }))
}
