import { execFile, execFileSync } from 'node:child_process'
import { dirname, join } from 'node:path'
import { FrozenEvalError } from '../../run/error.js'
import { printable } from '../../run/printable.js'
import { bodyName } from '../format/bodies.js'
import type { Cassette } from '../format/cassette.js'
import { parseCassette } from '../format/parse.js'
import { bodiesFolder, upFrom } from './bodies.js'
import { mediaFolder } from './store.js'

/** Runs git with no shell. Throws with git's own complaint. */
export function git(cwd: string, args: string[], input?: string): Buffer {
  try {
    return execFileSync('git', args, { cwd, input, stdio: 'pipe', maxBuffer: 2 ** 31 - 1 })
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: Buffer }
    throw new FrozenEvalError(
      'input',
      `git ${args[0]} failed: ${stderr?.toString().trim() || message}`,
    )
  }
}

/** What git prints, while this process goes on with its work; `undefined` if git fails. */
export function gitMeanwhile(cwd: string, args: string[]): Promise<string | undefined> {
  return new Promise((resolve) => {
    execFile('git', args, { cwd, maxBuffer: 2 ** 31 - 1 }, (error, text) =>
      resolve(error ? undefined : text),
    )
  })
}

/** The files of one commit, read with no checkout. Paths are from the repository's root. */
export interface Commit {
  id: string
  root: string
  paths: string[]
  /** `undefined` for a path that the commit lacks. */
  read(paths: string[]): (Buffer | undefined)[]
}

/** A branch that exists only on `origin`, as in most CI checkouts, is found there. */
export function openCommit(cwd: string, ref: string): Commit {
  const root = git(cwd, ['rev-parse', '--show-toplevel']).toString().trim()
  const id = commitId(root, ref) ?? commitId(root, `origin/${ref}`)
  if (!id) {
    throw new FrozenEvalError(
      'input',
      `git has no ref "${ref}" here. Check the name, or fetch it with its history. In GitHub Actions: ` +
        "fetch-depth: 0. In another shallow clone: git fetch --unshallow origin '+refs/heads/*:refs/remotes/origin/*'",
    )
  }
  const blobs = new Map<string, string>()
  for (const row of git(root, ['ls-tree', '-r', '-z', id]).toString().split('\0')) {
    const [, blob, path] = /^100\d+ blob (\w+)\t(.+)$/s.exec(row) ?? []
    if (blob && path) blobs.set(path, blob)
  }
  const read = (paths: string[]): (Buffer | undefined)[] => {
    const ids = paths.flatMap((path) => blobs.get(path) ?? [])
    const batch = git(root, ['cat-file', '--batch'], ids.map((blob) => `${blob}\n`).join(''))
    let at = 0
    return paths.map((path) => {
      if (!blobs.has(path)) return undefined
      const start = batch.indexOf('\n', at) + 1
      const size = Number(batch.toString('latin1', at, start).split(' ')[2])
      if (Number.isNaN(size))
        throw new FrozenEvalError('input', `git lacks ${ref}:${path}. Fetch it.`)
      at = start + size + 1
      return batch.subarray(start, start + size)
    })
  }
  return { id, root, paths: [...blobs.keys()], read }
}

function commitId(root: string, ref: string): string | undefined {
  try {
    return git(root, ['rev-parse', '--verify', '--end-of-options', `${ref}^{commit}`])
      .toString()
      .trim()
  } catch {
    return undefined
  }
}

export function isCassettePath(path: string): boolean {
  return /(?:^|\/)__cassettes__\/.+\.json$/.test(path)
}

/** Parses one at a time, so that a caller can keep only what it needs of each. */
export function* committedCassettes(
  commit: Commit,
  paths: string[] = commit.paths.filter(isCassettePath),
): Generator<{ path: string; cassette: Cassette }> {
  const bodies = new Map<string, Buffer>()
  for (const [i, bytes] of commit.read(paths).entries()) {
    const path = paths[i] as string
    if (!bytes) continue
    const cassette = parseCassette(bytes.toString(), `${commit.id.slice(0, 7)}:${path}`, (name) => {
      const places = bodyName.test(name)
        ? [...upFrom(dirname(path))].map((folder) => join(folder, bodiesFolder, name))
        : [join(mediaFolder(path), name)]
      const bytes =
        bodies.get(name) ??
        commit.read(places.map((one) => one.replaceAll('\\', '/'))).find(Boolean) ??
        // A merge may have dropped it, and the change that puts it back must be able to pass.
        committedAnywhere(commit.root, name)
      if (!bytes) throw new Error(`its file ${name} was not committed`)
      if (bodyName.test(name)) bodies.set(name, bytes)
      return bytes
    })
    yield { path, cassette }
  }
}

/** A file that is named by its content, from whichever commit added it. */
export function committedAnywhere(cwd: string, name: string): Buffer | undefined {
  // During a merge, git names the other side's commit in a variable alone.
  const merging = Object.keys(process.env).flatMap((key) => /^GITHEAD_(\w+)$/.exec(key)?.[1] ?? [])
  const options = [
    '--all',
    ...merging,
    '-1',
    '--diff-filter=A',
    '--no-renames',
    '--raw',
    '--no-abbrev',
    '--format=',
  ]
  const row = git(cwd, ['log', ...options, '--', `:(top,glob)**/${name}`]).toString()
  const blob = /^:\d+ \d+ \w+ (\w+)/m.exec(row)?.[1]
  return blob === undefined ? undefined : git(cwd, ['cat-file', 'blob', blob])
}

/** What to say if git ignores this cassette, which is then in no other checkout. */
export async function ignoredNote(cwd: string, file: string): Promise<string | undefined> {
  const at = file.indexOf('__cassettes__')
  // Where the tests are ignored too, as in a scratch folder, nothing is meant to be committed.
  const paths = [file, `${file.slice(0, at)}a.test.ts`]
  const found = at < 0 ? undefined : await gitMeanwhile(cwd, ['check-ignore', '--', ...paths])
  if (found?.trim().split('\n').length !== 1 || !found.includes('__cassettes__')) return undefined
  return `git ignores cassettes such as ${printable(file)}, so CI and the gate will not find them. Take them out of .gitignore, and commit them.`
}
