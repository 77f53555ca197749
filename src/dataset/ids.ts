import { createHash } from 'node:crypto'
import stringify from 'fast-json-stable-stringify'
import { clip } from '../run/printable.js'
import { foldOnce } from './columns.js'
import { fileError } from './file-error.js'
import type { SourceRow } from './source-row.js'

// Vitest cuts a `$id` to 40 characters, its two quotes included.
const titleLength = 38

/** An id per row that depends on no other row and stays distinct in a test title. */
export function rowIds(rows: SourceRow[], file: string): string[] {
  const fold = foldOnce()
  const copies = new Map<string, number>()
  const taken = new Map<string, { id: string; line: number }>()
  return rows.map((row) => {
    const { line } = row
    let id = ownId(row, file)
    if (id === undefined) {
      // Identical rows are interchangeable, so numbering them does not depend on their order.
      const base = derivedId(row, file, fold)
      const copy = (copies.get(base) ?? 0) + 1
      copies.set(base, copy)
      id = copy === 1 ? base : `${base}-${copy}`
    }
    const title = inTitle(id)
    const rival = taken.get(title)
    if (rival) {
      const clash =
        rival.id === id
          ? `the id "${id}" is also on line ${rival.line}. Give each row its own`
          : `Vitest cuts the id "${id}" and the one on line ${rival.line} to the same title. ` +
            `Make them differ within ${titleLength - 1} characters`
      const cause = `${clash}, or pass columns: { label: 'id' } to derive ids from the content.`
      throw fileError(file, line, cause)
    }
    taken.set(title, { id, line })
    return id
  })
}

function inTitle(id: string): string {
  const escaped = JSON.stringify(id).slice(1, -1).replaceAll("'", "\\'")
  return escaped.length > titleLength ? clip(escaped, titleLength - 1) : escaped
}

function ownId({ value: { id }, line }: SourceRow, file: string): string | undefined {
  if (id === undefined || id === null) return undefined
  if (typeof id === 'object') throw fileError(file, line, 'an id is text or a number.')
  return String(id).trim() || undefined
}

/** Column order, header spelling and empty cells do not count. */
function derivedId(
  { value, line }: SourceRow,
  file: string,
  fold: (name: string) => string,
): string {
  const cells = cellsOf(value, fold)
  let content: string[]
  try {
    content = cells.map((cell) => stringify(cell)).sort()
  } catch {
    throw fileError(file, line, 'this row contains itself, or is nested too deeply.')
  }
  const hash = createHash('sha256').update(content.join('\n')).digest('hex').slice(0, 10)
  return `${slugOf(labelOf(new Map(cells))) || 'row'}-${hash}`
}

function cellsOf(value: object, fold: (name: string) => string): [string, unknown][] {
  return Object.entries(value)
    .filter(([, cell]) => cell !== '' && cell !== null)
    .map(([key, cell]) => [fold(key), cell])
}

/** Gives the text of a row that a derived id starts with. */
export function labeller(): (row: object) => string {
  const fold = foldOnce()
  return (row) => labelOf(new Map(cellsOf(row, fold)))
}

/** The slug that an id starts with, if it has the shape of a derived one. */
export function slugIn(id: string): string | undefined {
  return /^(.+)-[\da-f]{10}(?:-\d+)?$/.exec(id)?.[1]
}

function labelOf(cells: Map<string, unknown>): string {
  const isText = (cell: unknown): cell is string => typeof cell === 'string'
  const named = ['input', 'question', 'prompt', 'query'].map((name) => cells.get(name)).find(isText)
  const texts = [...cells.values()]
    .filter(isText)
    .filter((text) => !/^[[{]|^https?:/.test(text))
    .sort()
  return named ?? texts.sort((a, b) => b.length - a.length)[0] ?? ''
}

export function slugOf(text: string): string {
  return clip(wordsOf(text.slice(0, 200)), 23).replace(/-?…$/, '')
}

/** In lower case, with hyphens between them. */
export function wordsOf(text: string): string {
  const words = text
    .normalize('NFC')
    .toLowerCase()
    .match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu)
  return words?.join('-') ?? ''
}
