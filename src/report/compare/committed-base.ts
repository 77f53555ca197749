import { existsSync } from 'node:fs'
import { relative, resolve, sep } from 'node:path'
import type { Cassette } from '../../cassette/format/cassette.js'
import {
  type Commit,
  committedCassettes,
  git,
  isCassettePath,
  openCommit,
} from '../../cassette/store/git.js'
import { isFaultsPath } from '../../cassette/store/name.js'
import { readCassette } from '../../cassette/store/store.js'
import { FrozenEvalError } from '../../run/error.js'
import { baselineName, parseBaseline } from '../results/baseline.js'
import type { Clean } from '../results/digest.js'
import type { Results } from '../results/results.js'
import { suiteRows } from '../results/rows.js'
import { trackedChanges } from '../results/stale.js'
import { allRuns } from '../results/tally.js'
import { type Base, printsOf, type Recorded, recordedOf } from './base.js'
import { counterparts } from './counterparts.js'
import { forkPoint, sameCommitNote } from './fork-point.js'
import { baseCleaner, cleaned, isCleaned } from './taken-out.js'

/** What a git ref had committed where this branch left it, read with no checkout. */
export function committedBase(
  root: string,
  ref: string,
  results: Results,
  givenBaseline?: string,
): Base {
  const baselineFile = givenBaseline ?? baselineName
  const tip = openCommit(root, ref)
  const fork = forkPoint(root, ref, tip.id)
  const commit = fork.commit === tip.id ? tip : openCommit(root, fork.commit)
  const own = git(root, ['rev-parse', '--show-prefix']).toString().replace(/\n$/, '')
  const prefix = formerFolder(commit, own, results) ?? own
  const fileOf = (path: string): string =>
    resolve(commit.root, own, relative(resolve(commit.root, prefix), resolve(commit.root, path)))
  const inRepository = (path: string): string =>
    relative(commit.root, resolve(commit.root, prefix, path)).replaceAll(sep, '/')
  const named = new Map(
    allRuns(results).flatMap(({ cassette }) =>
      cassette ? [[inRepository(cassette), cassette]] : [],
    ),
  )
  const paths = commit.paths.filter(
    (path) =>
      named.has(path) || (path.startsWith(prefix) && isCassettePath(path) && !isFaultsPath(path)),
  )
  function* read(wanted: string[]): Generator<[string, Cassette]> {
    // In batches, so that a large suite's cassettes are never in memory all at once.
    for (let from = 0; from < wanted.length; from += 500) {
      for (const { path, cassette } of committedCassettes(commit, wanted.slice(from, from + 500)))
        yield [named.get(path) ?? path.slice(prefix.length), cassette]
    }
  }
  const differing = trackedChanges(root, commit.id)
  const edited = new Set([...(differing?.keys() ?? [])].map(inRepository))
  const recorded = (cleaner?: (path: string) => Clean): Base['cassettes'] => {
    const cassettes = new Map<string, Recorded>()
    for (const [path, cassette] of read(paths)) {
      const prints = differing?.has(path) ? printsOf(cassette) : undefined
      cassettes.set(path, { ...recordedOf(cassette, cleaner?.(path)), prints })
    }
    return cassettes
  }
  // A cassette that was cleaned may also have moved with its test.
  const moved = new Map<string, string>()
  const isMarked = (path: string): boolean => isCleaned(fileOf(path))
  const committed = new Set(paths)
  if (
    [...(differing?.values() ?? [])].includes('D') &&
    [...named.keys()].some((path) => !committed.has(path) && isMarked(path))
  ) {
    for (const [now, old] of counterparts(results, { cassettes: recorded() }, suiteRows(results)))
      moved.set(inRepository(old), inRepository(now))
  }
  const pathNow = (path: string): string => moved.get(path) ?? path
  const cleanerOf = baseCleaner(
    withOwn(read(paths.filter((path) => edited.has(path) && isMarked(pathNow(path)))), (path) =>
      fileOf(pathNow(inRepository(path))),
    ),
  )
  function* readClean(wanted: string[]): Generator<[string, Cassette]> {
    for (const [path, cassette] of read(wanted.map(inRepository)))
      yield [path, cleaned(cassette, cleanerOf(path))]
  }
  const [saved] = commit.read([inRepository(baselineFile)])
  if (givenBaseline && !saved)
    throw new FrozenEvalError(
      'input',
      `${ref} has no baseline at ${givenBaseline}. Commit it there.`,
    )
  return {
    name: ref,
    commit: commit.id,
    note: fork.note ?? (differing?.size === 0 ? sameCommitNote(root, ref, commit.id) : undefined),
    cassettes: recorded(cleanerOf),
    edited: differing && new Set(differing.keys()),
    read: readClean,
    baseline: saved ? parseBaseline(saved.toString(), `${ref}:${baselineFile}`) : [],
  }
}

/** Where the commit has the project, if it has moved since: the one folder whose cassettes are now here. */
function formerFolder({ root, paths }: Commit, own: string, results: Results): string | undefined {
  const cassettes = paths.filter(isCassettePath)
  if (cassettes.some((path) => path.startsWith(own))) return undefined
  const used = new Set(allRuns(results).map(({ cassette }) => cassette))
  const folders = cassettes.flatMap((path) => {
    const starts = [0, ...[...path.matchAll(/\//g)].map(({ index }) => index + 1)]
    const start = starts.find((at) => used.has(path.slice(at)))
    return start === undefined || existsSync(resolve(root, path)) ? [] : path.slice(0, start)
  })
  return new Set(folders).size === 1 ? folders[0] : undefined
}

function* withOwn(
  committed: Iterable<[string, Cassette]>,
  fileOf: (path: string) => string,
): Generator<[string, Cassette, Cassette]> {
  for (const [path, cassette] of committed)
    yield [path, cassette, readCassette(fileOf(path)) ?? cassette]
}
