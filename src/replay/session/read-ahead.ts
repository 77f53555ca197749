import { readFileSync, type Stats, statSync } from 'node:fs'
import type { Cassette } from '../../cassette/format/cassette.js'
import { parseCassette } from '../../cassette/format/parse.js'
import { readCassette, readCassetteText } from '../../cassette/store/store.js'
import { today } from '../timers.js'

export interface Found {
  text: string
  cassette: Cassette
}

/** A larger file gains nothing, and would be held for longer. */
const largestBytes = 64 * 1024
/** Some file systems keep times this coarsely, so a second edit of a newer file might not show. */
const settledMs = 2000

const ahead = new Map<string, Found & { stats: Stats }>()

/**
 * Reads cassettes that are about to be opened, in place of those read before. One after another
 * they take half the time that they do between tests. It stops at the first that is large, new or
 * damaged, or has files beside it, and leaves that to `findCassette`.
 */
export function readAhead(files: readonly string[]): void {
  ahead.clear()
  const settled = today().getTime() - settledMs
  try {
    for (const file of files) {
      const stats = statSync(file)
      if (!stats.isFile() || stats.size > largestBytes || stats.ctimeMs > settled) return
      const text = readFileSync(file, 'utf8')
      if (text.includes('\ufffd')) return
      ahead.set(file, { text, cassette: parseCassette(text, file, notNow), stats })
    }
  } catch {
    // Its own test is told what is wrong.
  }
}

function notNow(): never {
  throw new Error('not read ahead')
}

/** The cassette as it is on disk now; `undefined` if there is none. */
export function findCassette(file: string): Found | undefined {
  const early = ahead.get(file)
  ahead.delete(file)
  if (early && isUnchanged(file, early.stats)) return early
  const text = readCassetteText(file)
  return text === undefined ? undefined : { text, cassette: readCassette(file, text) as Cassette }
}

function isUnchanged(file: string, then: Stats): boolean {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(file)
    return (
      ino === then.ino && size === then.size && mtimeMs === then.mtimeMs && ctimeMs === then.ctimeMs
    )
  } catch {
    return false
  }
}
