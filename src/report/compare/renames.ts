import { basename } from 'node:path'
import type { Results } from '../results/results.js'
import { allRuns } from '../results/tally.js'
import type { Base, Recorded } from './base.js'

/**
 * For a cassette that the base lacks, the one that it most likely replaces: of those no longer used,
 * the only one with the same file name (a moved test) or else with the same input (a new title).
 */
export function formerCassettes(results: Results, { cassettes }: Base): Map<string, Recorded> {
  const former = new Map<string, Recorded>()
  if (!results.complete) return former
  const runs = allRuns(results).flatMap(({ cassette: path, input }) =>
    path ? { path, input } : [],
  )
  const used = new Set(runs.map(({ path }) => path))
  const gone = new Map([...cassettes].filter(([path]) => !used.has(path)))
  type Clue = (path: string, input?: string) => string | undefined
  const clues: Clue[] = [(path) => basename(path), (_, input) => input]
  for (const clue of clues) {
    const owners = new Map<string | undefined, string | undefined>()
    for (const [path, { input }] of gone) {
      const key = clue(path, input)
      owners.set(key, key === undefined || owners.has(key) ? undefined : path)
    }
    for (const { path, input } of runs) {
      const old = owners.get(clue(path, input)) ?? ''
      const recorded = gone.get(old)
      if (!recorded || cassettes.has(path) || former.has(path)) continue
      former.set(path, recorded)
      gone.delete(old)
    }
  }
  return former
}
