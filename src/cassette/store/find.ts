import { existsSync, readdirSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { FrozenEvalError } from '../../run/error.js'
import { foldersUnder } from './folders.js'
import { readCassetteText } from './store.js'

/** The files named, and in the folders named every JSON file that is in `__cassettes__` or says it is one. */
export function findCassettes(paths: readonly string[]): string[] {
  const files = paths.flatMap((given) => {
    const path = resolve(given)
    if (!existsSync(path))
      throw new FrozenEvalError('input', `There is no file or folder at ${given}.`)
    if (!statSync(path).isDirectory()) return [path]
    return foldersUnder(path).flatMap((folder) =>
      readdirSync(folder, { withFileTypes: true })
        .filter((entry) => entry.isFile() && entry.name.endsWith('.json'))
        .map(({ name }) => join(folder, name))
        .filter((file) => /[/\\]__cassettes__[/\\]/.test(file) || saysSo(file)),
    )
  })
  return [...new Set(files)].sort()
}

function saysSo(file: string): boolean {
  try {
    return /"format":\s*"frozen-eval\/cassette"/.test(readCassetteText(file)?.slice(0, 200) ?? '')
  } catch {
    return false
  }
}
