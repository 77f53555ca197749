import { statSync } from 'node:fs'
import { join } from 'node:path'
import { git } from '../cassette/git.js'
import type { Results } from './results.js'

const ours = /(?:^|\/)(?:__cassettes__\/|\.frozen-eval\/|frozen-eval\.\w+\.json$)/

/** Tracked files under `root` that differ from the run's commit, and were written after the run. */
export function editedSince({ commit = 'HEAD', createdAt }: Results, root: string): string[] {
  const differing = (from: string): string[] | undefined => {
    try {
      const args = ['diff', '--name-only', '--relative', '-z', '--end-of-options', from, '--']
      return git(root, args).toString().split('\0')
    } catch {
      return undefined
    }
  }
  // The results may come from another clone.
  const changed = differing(commit) ?? differing('HEAD') ?? []
  const writtenAt = (path: string): number =>
    statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0
  return changed.filter(
    (path) => path && !ours.test(path) && writtenAt(path) > Date.parse(createdAt),
  )
}
