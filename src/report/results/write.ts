import { existsSync, readdirSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { writeWhole } from '../../cassette/store/store.js'
import { pruneMedia } from '../shown/media-store.js'
import type { Results, RunRecord } from './results.js'
import { allRuns, hasMisses } from './tally.js'

export const resultsFolder = '.frozen-eval'
const runsKept = 30

/** Where the last run's results are. `FE_RESULTS` names another file. */
export function resultsFile(root: string): string {
  return resolve(root, process.env.FE_RESULTS || join(resultsFolder, 'results.json'))
}

export function historyFolder(root: string): string {
  return join(root, resultsFolder, 'history')
}

/** Writes the results, and keeps the figures of a complete run with no miss for trends. */
export function writeResults(root: string, results: Results): void {
  writeWhole(resultsFile(root), `${JSON.stringify(results)}\n`)
  if (process.env.FE_RESULTS) return
  const ignore = join(root, resultsFolder, '.gitignore')
  if (!existsSync(ignore)) writeWhole(ignore, '*\n')
  if (!results.complete || hasMisses(results)) return
  pruneMedia(root, allRuns(results))
  const folder = historyFolder(root)
  const bare = (run: RunRecord): RunRecord => ({
    ...run,
    spans: [],
    conversation: [],
    long: undefined,
    shown: undefined,
  })
  const stripped = <T extends { runs: RunRecord[] }>(one: T): T => ({
    ...one,
    runs: one.runs.map(bare),
  })
  const figures = JSON.stringify({
    ...results,
    files: results.files.map(stripped),
    tests: results.tests.map(stripped),
  })
  writeWhole(join(folder, `${results.createdAt.replaceAll(':', '-')}.json`), `${figures}\n`)
  const runs = readdirSync(folder).filter((name) => /^\d{4}-[\d-]+T[\d.-]+Z\.json$/.test(name))
  for (const name of runs.sort().slice(0, -runsKept)) rmSync(join(folder, name), { force: true })
}
