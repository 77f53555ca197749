import type { Cassette } from '../../cassette/format/cassette.js'
import { parseCassette } from '../../cassette/format/parse.js'
import { readSmall } from '../../cassette/store/read-small.js'
import { readOrRestore } from '../../cassette/store/restore.js'
import { readCassette, readCassetteText } from '../../cassette/store/store.js'

export interface Found {
  text: string
  cassette: Cassette
}

const ahead = new Map<string, Found>()

/**
 * Parses cassettes that are about to be opened, in place of those parsed before. One after another
 * they take half the time that they do between tests. It stops at the first that is large or
 * damaged, or has files beside it.
 */
export function readAhead(files: readonly string[]): void {
  ahead.clear()
  try {
    for (const file of files) {
      const text = readSmall(file)
      if (text === undefined) return
      ahead.set(file, { text, cassette: parseCassette(text, file, notNow) })
    }
  } catch {
    // Its own test is told what is wrong.
  }
}

function notNow(): never {
  throw new Error('not read ahead')
}

/** The cassette as it is on disk now, which a hook may have changed; `undefined` if there is none. */
export function findCassette(file: string, restores = false): Found | undefined {
  const early = ahead.get(file)
  ahead.delete(file)
  const text = readCassetteText(file)
  if (text === undefined) return undefined
  if (early?.text === text) return early
  const cassette = readCassette(file, text, restores ? readOrRestore : undefined) as Cassette
  return { text, cassette }
}
