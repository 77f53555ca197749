import { fileError } from './file-error.js'

/** A row as the file has it, with the line it starts on. */
export interface SourceRow {
  line: number
  value: Record<string, unknown>
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function sourceRow(file: string, line: number, value: unknown): SourceRow {
  if (isObject(value)) return { line, value }
  const kind = Array.isArray(value) ? 'a list' : value === null ? 'empty' : `a ${typeof value}`
  throw fileError(
    file,
    line,
    `a row is an object, such as { "input": "..." }, but this is ${kind}.`,
  )
}

const wrappers = ['rows', 'data', 'tests', 'cases', 'examples', 'items', 'records', 'samples']

/** Where a file such as `{ "version": 1, "rows": [...] }` keeps its rows. */
export function rowsKey(file: string, value: unknown): string {
  const keys = isObject(value) ? Object.keys(value) : []
  const [key, rival] = keys.filter(
    (name) =>
      Array.isArray((value as Record<string, unknown>)[name]) &&
      (keys.length === 1 || wrappers.includes(name.toLowerCase())),
  )
  if (key !== undefined && rival === undefined) return key
  throw fileError(
    file,
    undefined,
    `expected a list of rows, or an object with one list under ${wrappers.join(', ')}.`,
  )
}

/** Digits that a number would change, such as `007` or a 19-digit id, and so stay text. */
export function losesDigits(source: string): boolean {
  return /^-?(0\d+|\d{16,})$/.test(source) && String(Number(source)) !== source
}
