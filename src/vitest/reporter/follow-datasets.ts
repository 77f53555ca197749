import { type Stats, unwatchFile, watchFile } from 'node:fs'
import type { TestModule, Vitest } from 'vitest/node'
import { fileRecordOf } from './sent.js'

export interface Datasets {
  begin(module: TestModule): void
  end(modules: readonly TestModule[]): void
}

/** Vitest's watch mode follows imports alone, and a dataset is read. */
export function followDatasets(vitest: Vitest): Datasets {
  const byTest = new Map<string, { files: string[]; readBy: number }>()
  const followed = new Set<string>()
  const follow = (file: string): void => {
    const runAgain = ({ ctimeMs }: Stats): void => {
      for (const [test, { files, readBy }] of byTest) {
        // A test file that writes its own dataset would run, and record, for ever.
        if (files.includes(file) && ctimeMs > readBy) vitest.vite.watcher.emit('change', test)
      }
    }
    followed.add(file)
    // Vite's watcher loses a file outside the root once git or an editor has replaced it.
    watchFile(file, { persistent: false, interval: 200 }, runAgain)
    vitest.onClose(() => unwatchFile(file, runAgain))
  }
  return {
    begin: ({ moduleId }) => void byTest.delete(moduleId),
    end(modules) {
      for (const module of modules) {
        const files = fileRecordOf(module).datasets ?? []
        byTest.set(module.moduleId, { files, readBy: Date.now() })
        for (const file of files) if (!followed.has(file)) follow(file)
      }
    },
  }
}
