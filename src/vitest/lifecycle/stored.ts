import { readdirSync } from 'node:fs'
import { sep } from 'node:path'

/** The cassettes that a test file had when its first test ran. */
export interface Stored {
  files: Set<string>
  /** Whether any other has this one's name but for the hash, as a twin's would. */
  hasNamesake(file: string): boolean
}

const withoutHash = (file: string): string => file.slice(0, file.lastIndexOf('-'))

export function storedIn(folder: string): Stored {
  const files = new Set<string>()
  const counts = new Map<string, number>()
  for (const name of namesIn(folder)) {
    const stem = withoutHash(name)
    files.add(`${folder}${sep}${name}`)
    counts.set(stem, (counts.get(stem) ?? 0) + 1)
  }
  const hasNamesake = (file: string): boolean =>
    (counts.get(withoutHash(file.slice(folder.length + 1))) ?? 0) > (files.has(file) ? 1 : 0)
  return { files, hasNamesake }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
  } catch {
    // There are none yet. If it is there and cannot be read, opening a cassette says so.
    return []
  }
}
