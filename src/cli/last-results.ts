import { existsSync, readdirSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'
import { resultsFile, resultsFolder } from '../report/results/places.js'
import { FrozenEvalError } from '../run/error.js'

const levels = 2

/** The file of the last run's results. Throws if Vitest's root seems to be another folder. */
export function lastResultsFile(): string {
  const here = process.cwd()
  const ranHere = process.env.FE_RESULTS || existsSync(join(here, resultsFolder))
  const near = ranHere ? [] : [...below(here, levels), ...above(here, levels)]
  const roots = near.filter((folder) => existsSync(resultsFile(folder)))
  if (roots.length === 0) return resultsFile(here)
  const names = roots.slice(0, 5).map((folder) => relative(here, folder) + sep)
  throw new FrozenEvalError(
    'input',
    `There are no results in this folder, but there are in ${names.join(', ')}. Run the command ` +
      "in Vitest's root folder. If that is this one, run the tests first: npx vitest run",
  )
}

function below(folder: string, depth: number): string[] {
  if (depth === 0) return []
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && !/^(?:\.|node_modules$)/.test(entry.name))
      .map(({ name }) => join(folder, name))
      .flatMap((inner) => [inner, ...below(inner, depth - 1)])
  } catch {
    // One that cannot be read is no root of the user's.
    return []
  }
}

function above(folder: string, depth: number): string[] {
  const parent = dirname(folder)
  return depth === 0 || parent === folder ? [] : [parent, ...above(parent, depth - 1)]
}
