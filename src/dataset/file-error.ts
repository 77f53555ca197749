import { FrozenEvalError } from '../run/error.js'
import { printable } from '../run/printable.js'

export function fileError(file: string, line: number | undefined, cause: string): FrozenEvalError {
  const where = line === undefined ? file : `${file}, line ${line}`
  return new FrozenEvalError('input', printable(`${where}: ${cause}`))
}

/** The line, from 1, that holds the character at `offset`. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length
}
