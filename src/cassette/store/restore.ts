import { dirname } from 'node:path'
import { warnInTest } from '../../run/test-warning.js'
import { committedAnywhere } from './git.js'
import { pathBeside, readBeside, shownPath } from './store.js'
import { writeWhole } from './write-whole.js'

/**
 * As `readBeside`, but a file that is gone is put back from git. A merge drops a body that one side
 * let go of while the other began to use it.
 */
export function readOrRestore(file: string, name: string): Buffer {
  try {
    return readBeside(file, name)
  } catch (missing) {
    const bytes = inHistory(file, name)
    if (!bytes) throw missing
    const path = pathBeside(file, name)
    writeWhole(path, bytes)
    warnInTest({ text: `${shownPath(path)} was missing, and is back from git. Commit it.` })
    return bytes
  }
}

function inHistory(file: string, name: string): Buffer | undefined {
  try {
    return committedAnywhere(dirname(file), name)
  } catch {
    // It is no repository.
    return undefined
  }
}
