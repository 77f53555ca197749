import { literalIn } from './literal.js'
import type { Sample } from './sample.js'

const files = ['images', 'audio', 'documents']
const calls = ['expectedTools', 'toolCalls']
const listFields = ['context', 'history', ...calls, ...files]

const cells = new WeakMap<object, string>()

/** The text that `withLists` made this list from, if it did. */
export function cellOf(list: unknown): string | undefined {
  return cells.get(list as object)
}

/** The sample, with each list that a spreadsheet cell holds as text made a list again. */
export function withLists<Row extends Sample>(sample: Row): Row {
  let row = sample
  for (const field of listFields) {
    const cell: unknown = Reflect.get(sample, field)
    if (typeof cell !== 'string') continue
    const list = listIn(field, cell)
    if (Array.isArray(list)) cells.set(list, cell)
    row = { ...row, [field]: list }
  }
  return row
}

function listIn(field: string, cell: string): unknown {
  if (files.includes(field) && cell.trim() === '') return undefined
  const value = literalIn(cell)
  // A passage may be a footnote mark, such as [1].
  if (Array.isArray(value)) return value.some((item) => typeof item === 'number') ? cell : value
  if (!calls.includes(field)) return cell
  if (value) return [value]
  const names = cell
    .trim()
    .replace(/^\[(.*)\]$/s, '$1')
    .split(/\s*[,;|\n]\s*/)
  return names.every((name) => /^[\w.:/-]+$/.test(name)) ? names : cell
}

/** Text that sets out to be a list and cannot be read as one. It must not pass for one item. */
export function isBrokenList(field: string, value: unknown): boolean {
  if (typeof value !== 'string' || !listFields.includes(field)) return false
  return /^\s*\[\s*["'“‘]/.test(value) && (/["'”’]\s*\]\s*$/.test(value) || !value.includes(']'))
}
