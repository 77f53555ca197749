import { existsSync, readdirSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { anyMark } from '../../cassette/secrets/marks.js'
import { cassetteFolder, slugIn, slugOf, stemOf } from '../../cassette/store/name.js'
import { withLastAnswer } from '../../run/last-answer.js'
import type { Results, RunRecord } from './results.js'
import { allRuns } from './tally.js'

/**
 * The cassettes that no test owns any more, in the `__cassettes__` folders given (by default, those
 * beside the test files that ran). Only a complete run can tell. Files named by the user are never
 * listed, nor any that a skipped or broken test, or its hooks, may own.
 */
export function unusedCassettes(results: Results, root: string, folders?: string[]): string[] {
  if (!results.complete || results.errors.length > 0) return []
  const at = (path: string): string => resolve(root, path)
  // By folder, since resolving each of thousands of paths would hold up the end of every run.
  const used = new Map<string, Set<string>>()
  const folderAt = withLastAnswer(at)
  const use = (path: string): void => {
    const folder = folderAt(dirname(path))
    used.set(folder, (used.get(folder) ?? new Set<string>()).add(basename(path)))
  }
  for (const { cassette, extraCassettes } of allRuns(results)) {
    if (cassette !== undefined) use(cassette)
    extraCassettes?.forEach(use)
  }
  for (const { file, faults } of results.tests)
    if (faults) use(join(cassetteFolder(at(file)), faults.file))
  const spared = new Map(results.files.map(({ file }) => [at(file), new Set<string>()]))
  const stems = new Set<string>()
  const broken = new Set(results.files.filter((f) => f.errors.length > 0).map((f) => at(f.file)))
  for (const { file, titles, status, failure, tolerated, runs } of results.tests) {
    if (status === 'passed') continue
    const slug = slugOf(titles.at(-1) ?? '')
    // One that fell short has shown which name is its own, though it may not have reached each trial or fault.
    const named = (failure === 'score' || tolerated !== undefined ? runs : []).flatMap(
      ({ cassette }) => (cassette && slugIn(basename(cassette)) === slug ? at(cassette) : []),
    )
    if (named.length > 0) {
      for (const path of named) stems.add(stemOf(path))
      continue
    }
    // With part of its title removed, its file's name cannot be told.
    if (anyMark.test(titles.at(-1) ?? '')) broken.add(at(file))
    spared.get(at(file))?.add(slug).add('hook')
  }

  const beside = [...spared.keys()].map((file) => dirname(cassetteFolder(file)))
  return [...new Set(folders ?? beside)].filter(existsSync).flatMap((folder) =>
    readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && /\.[cm]?[jt]sx?$/.test(entry.name))
      .flatMap(({ name }) => {
        const testFile = join(dirname(folder), name)
        const slugs = spared.get(testFile)
        // A test file that exists and did not run belongs to another config.
        if (broken.has(testFile) || (!slugs && existsSync(testFile))) return []
        const own = join(folder, name)
        const usedHere = used.get(own)
        return readdirSync(own)
          .filter((file) => {
            const slug = usedHere?.has(file) ? undefined : slugIn(file)
            return slug !== undefined && !slugs?.has(slug) && !stems.has(stemOf(join(own, file)))
          })
          .map((file) => join(own, file))
      }),
  )
}

/** Whether tests that missed may have had the cassettes of no owner, under another name. Trials never reuse. */
export function looksRenamed(results: Results, root: string): boolean {
  const isNew = ({ calls, cassette, trial }: RunRecord): boolean =>
    !!calls.missed && !trial && cassette !== undefined && !existsSync(resolve(root, cassette))
  const renamed = new Set(results.tests.filter(({ runs }) => runs.some(isNew)))
  if (renamed.size === 0) return false
  // A test that failed would spare the files that have its title.
  const tests = results.tests.map((test) =>
    renamed.has(test) ? { ...test, status: 'passed' as const } : test,
  )
  return unusedCassettes({ ...results, tests }, root).length > 0
}
