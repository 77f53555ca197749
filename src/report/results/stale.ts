import { readFileSync, statSync } from 'node:fs'
import { join, posix } from 'node:path'
import { sha256 } from '../../cassette/format/media.js'
import { git, gitMeanwhile } from '../../cassette/store/git.js'
import { isFile } from '../../cassette/store/is-file.js'
import { groupedBy } from './grouped.js'
import type { Results } from './results.js'

/** A file that frozen-eval writes, as against the project's code and data. */
export function isOurs(path: string): boolean {
  return /(?:^|\/)(?:__cassettes__\/|\.frozen-eval\/|frozen-eval\.\w+\.json$)/.test(path)
}

const diffOptions = ['--name-status', '--no-renames', '--relative', '-z', '--end-of-options']

/** How to ask git what differs from a commit in a folder or a file, and how to read its answer. */
function diffOf(root: string, commit: string, place: string) {
  const [folder, name] = isFile(join(root, place))
    ? [posix.dirname(place), posix.basename(place)]
    : [place, '.']
  return {
    cwd: join(root, folder),
    // With no path, git would look at every file of a monorepo, and only then leave the others out.
    args: ['--literal-pathspecs', 'diff', ...diffOptions, commit, '--', name],
    read: (rows = ''): [string, string][] =>
      [...rows.matchAll(/(\w)\0([^\0]+)\0/g)].map(([, how = '', path = '']) => [
        posix.join(folder, path),
        how,
      ]),
  }
}

/** The tracked files under `root` that differ from a commit, each with git's letter for how. */
export function trackedChanges(
  root: string,
  commit: string,
  place = '.',
): Map<string, string> | undefined {
  const { cwd, args, read } = diffOf(root, commit, place)
  try {
    return new Map(read(git(cwd, args).toString()))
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
  const changesIn = async (place: string): Promise<[string, string][]> => {
    const { cwd, args, read } = diffOf(root, commit, place)
    return read(await gitMeanwhile(cwd, args))
  }
  const trackedOf = async (paths: string[]): Promise<string[]> => {
    const listed = await gitMeanwhile(root, [
      '--literal-pathspecs',
      'ls-files',
      '-z',
      '--',
      ...paths,
    ])
    return listed ? listed.split('\0').slice(0, -1) : []
  }
  const changes = new Map((await Promise.all(['.', ...packages].map(changesIn))).flat())
  // git refuses a whole list for one file outside the repository.
  const lists = groupedBy(meanwhile, (path) => (path.startsWith('../') ? posix.dirname(path) : '.'))
  const unknown = new Set((await Promise.all([...lists.values()].map(trackedOf))).flat())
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
