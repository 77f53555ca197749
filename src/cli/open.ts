import type { Cassette } from '../cassette/format/cassette.js'
import { findCassettes } from '../cassette/store/find.js'
import { readCassette } from '../cassette/store/store.js'
import { FrozenEvalError } from '../run/error.js'

export function openCassette(file: string): Cassette {
  const cassette = readCassette(file)
  if (cassette) return cassette
  throw new FrozenEvalError('input', `There is no cassette at ${file}.`)
}

/** A check of no files would pass, so finding none is an error. */
export function someCassettes(paths: string[]): string[] {
  const files = findCassettes(paths.length > 0 ? paths : ['.'])
  if (files.length > 0) return files
  throw new FrozenEvalError(
    'input',
    `There is no cassette in ${paths.join(', ') || 'this folder'}.`,
  )
}
