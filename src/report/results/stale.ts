import { readFileSync, statSync } from 'node:fs'
import { join, posix } from 'node:path'
import { sha256 } from '../../cassette/format/media.js'
import { git, gitMeanwhile } from '../../cassette/store/git.js'
import { isFile } from '../../cassette/store/is-file.js'
import type { Results } from './results.js'

/** A file that frozen-eval writes, as against the project's code and data. */
export function isOurs(path: string): boolean {
  return /(?:^|\/)(?:__cassettes__\/|\.frozen-eval\/|frozen-eval\.\w+\.json$)/.test(path)
}

const diffOptions = ['--name-status', '--no-renames', '--relative', '-z', '--end-of-options']
// With no path, git would look at every file of a monorepo, and only then leave the others out.
const diffFrom = (commit: string): string[] => ['diff', ...diffOptions, commit, '--', '.']

function changesIn(rows: string, folder = '.'): [string, string][] {
  return [...rows.matchAll(/(\w)\0([^\0]+)\0/g)].map(([, how = '', path = '']) => [
    posix.join(folder, path),
    how,
  ])
}

/** The tracked files under `root` that differ from a commit, each with git's letter for how. */
export function trackedChanges(
  root: string,
  commit: string,
  folder = '.',
): Map<string, string> | undefined {
  try {
    return new Map(changesIn(git(join(root, folder), diffFrom(commit)).toString(), folder))
  } catch {
    return undefined
  }
}

function differing(
  root: string,
  commit: string,
  packages: string[],
): Map<string, string> | undefined {
  const own = trackedChanges(root, commit)
  // A linked package may be outside the repository.
  const others = packages.flatMap((folder) => [...(trackedChanges(root, commit, folder) ?? [])])
  return own && new Map([...own, ...others].filter(([path]) => !isOurs(path)))
}

function digestOf(file: string): string {
  return isFile(file) ? sha256(readFileSync(file)).slice(0, 16) : ''
}

/** The commit that is checked out, in a git repository. */
export async function checkedOut(root: string): Promise<string | undefined> {
  return (await gitMeanwhile(root, ['rev-parse', 'HEAD']))?.trim()
}

/**
 * What a run notes of the working tree, beside its commit. The files that were edited `meanwhile`
 * get no digest, since it is not known what the tests saw of them.
 */
export async function uncommitted(
  root: string,
  commit: string,
  meanwhile: string[],
  packages: string[],
): Promise<Results['edits']> {
  const changesUnder = async (folder: string): Promise<[string, string][]> =>
    changesIn((await gitMeanwhile(join(root, folder), diffFrom(commit))) ?? '', folder)
  const changes = new Map((await Promise.all(['.', ...packages].map(changesUnder))).flat())
  const listed = ['--literal-pathspecs', 'ls-files', '-z', '--', ...meanwhile]
  const tracked = (meanwhile.length > 0 && (await gitMeanwhile(root, listed))) || ''
  const unknown = new Set(tracked.split('\0').slice(0, -1))
  const paths = [...new Set([...changes.keys(), ...unknown])].filter((path) => !isOurs(path))
  if (paths.length === 0) return undefined
  return Object.fromEntries(
    paths.map((path) => [path, unknown.has(path) ? 'unknown' : digestOf(join(root, path))]),
  )
}

/** The tracked files that are not as they were when the results were made. */
export function editedSince(results: Results, root: string): string[] {
  const { commit, edits = {}, packages = [], createdAt } = results
  const known = commit === undefined ? undefined : differing(root, commit, packages)
  const changed = known ?? differing(root, 'HEAD', packages) ?? new Map<string, string>()
  const isNewer = (path: string): boolean =>
    (statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0) > Date.parse(createdAt)
  const noted = new Map(known ? Object.entries(edits) : [])
  return [...new Set([...changed.keys(), ...noted.keys()])].filter((path) => {
    if (noted.has(path)) return noted.get(path) !== digestOf(join(root, path))
    // A file that was untracked then, or results from another clone, leave only the clock to go by.
    if (changed.get(path) === 'A') return /\.[cm]?[jt]sx?$/.test(path) && isNewer(path)
    return known !== undefined || isNewer(path)
  })
}
