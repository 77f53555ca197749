import { statSync } from 'node:fs'
import { normalize } from 'node:path'
import type { TestModule, Vitest } from 'vitest/node'
import { fileRecordOf } from './sent.js'

/** Vitest's watch mode follows imports alone, and a dataset is read. Call the result as each run ends. */
export function followDatasets(vitest: Vitest): (modules: readonly TestModule[]) => void {
  const { watcher } = vitest.vite
  const datasets = new Map<string, { files: string[]; readBy: number }>()
  const runAgain = (path: string): void => {
    for (const [test, { files, readBy }] of datasets) {
      if (!files.includes(normalize(path))) continue
      const editedAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0
      // A test file that writes its own dataset would run, and record, for ever.
      if (editedAt > readBy) watcher.emit('change', test)
    }
  }
  // Some editors save by putting a new file in the old one's place.
  watcher.on('change', runAgain).on('add', runAgain)
  return (modules) => {
    for (const module of modules) {
      const files = fileRecordOf(module).datasets ?? []
      datasets.set(module.moduleId, { files, readBy: Date.now() })
      watcher.add(files)
    }
  }
}
