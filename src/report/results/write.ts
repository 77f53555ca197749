import { existsSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { writeWhole } from '../../cassette/store/write-whole.js'
import { pruneMedia } from '../shown/media-store.js'
import { historyFolder, resultsFile, resultsFolder } from './places.js'
import type { Results, RunRecord, TestResult } from './results.js'
import { allRuns, hasMisses } from './tally.js'

const runsKept = 30

// The next run writes these again, so they are not worth a wait for the disk.
const quick = { flush: false }

/** Writes the results, and keeps the figures of a complete run with no miss for trends. */
export function writeResults(root: string, results: Results): void {
  writeWhole(resultsFile(root), inPieces(results), quick)
  if (process.env.FE_RESULTS) return
  const ignore = join(root, resultsFolder, '.gitignore')
  if (!existsSync(ignore)) writeWhole(ignore, '*\n')
  if (!results.complete || hasMisses(results)) return
  pruneMedia(root, allRuns(results))
  const folder = historyFolder(root)
  const figures = inPieces({ ...results, files: results.files.map(withoutTexts) }, withoutTexts)
  writeWhole(join(folder, `${results.createdAt.replaceAll(':', '-')}.json`), figures, quick)
  const runs = readdirSync(folder).filter((name) => /^\d{4}-[\d-]+T[\d.-]+Z\.json$/.test(name))
  for (const name of runs.sort().slice(0, -runsKept)) rmSync(join(folder, name), { force: true })
}

function withoutTexts<Owner extends { runs: RunRecord[] }>(owner: Owner): Owner {
  const runs = owner.runs.map((run) => ({
    ...run,
    spans: [],
    conversation: [],
    long: undefined,
    shown: undefined,
  }))
  return { ...owner, runs }
}

/** As JSON, a few tests at a time, so that a large suite's text is never held whole. */
function* inPieces(
  { tests, ...head }: Results,
  map = (test: TestResult): TestResult => test,
): Generator<string> {
  yield `${JSON.stringify(head).slice(0, -1)},"tests":[`
  for (let at = 0; at < tests.length; at += 20) {
    if (at > 0) yield ','
    yield JSON.stringify(tests.slice(at, at + 20).map(map)).slice(1, -1)
  }
  yield ']}\n'
}
