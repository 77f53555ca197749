import { fileError } from './file-error.js'
import { isObject, type SourceRow } from './source-row.js'

/** Columns with these names, however they are written, take the spelling that metrics read. */
export const sampleFields: readonly string[] = [
  'id',
  'input',
  'expected',
  'context',
  'history',
  'toolCalls',
  'expectedTools',
  'images',
  'audio',
  'documents',
  'metadata',
]

/** `Best Answer`, `best_answer` and `bestAnswer` are one name. */
export function fold(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/(?<=[^\s_-])[\s_-]+|\s+/g, '')
}

/** `fold` with a memory, since every row repeats the same few names. */
export function foldOnce(): (name: string) => string {
  const known = new Map<string, string>()
  return (name) => known.get(name) ?? (known.set(name, fold(name)).get(name) as string)
}

/** Gives each row the fields that `columns` names, and spells the rest as `spellings` do. */
export function mapColumns(
  rows: SourceRow[],
  file: string,
  columns: Record<string, string>,
  spellings: readonly string[],
): SourceRow[] {
  const unfound = new Set(Object.values(columns))
  const folded = foldOnce()
  const mapped = rows.map(({ line, value }) => {
    const keyFor = (object: object, name: string): string | undefined => {
      if (Object.hasOwn(object, name)) return name
      const [key, rival] = Object.keys(object).filter((other) => folded(other) === folded(name))
      if (rival === undefined) return key
      throw fileError(file, line, `"${key}" and "${rival}" could both be "${name}". Rename one.`)
    }
    const fields = new Map<string, unknown>()
    const rest = { ...value }
    for (const [field, source] of Object.entries(columns)) {
      const key = keyFor(value, source)
      const found = key === undefined ? nested(value, source, keyFor) : value[key]
      if (key !== undefined) delete rest[key]
      if (found !== undefined) unfound.delete(source)
      fields.set(field, found)
    }
    const respelled = new Map(spellings.map((name) => [keyFor(rest, name), name]))
    for (const [key, cell] of Object.entries(rest)) {
      const field = respelled.get(key) ?? key
      if (!fields.has(field)) fields.set(field, cell)
    }
    return { line, value: Object.fromEntries([...fields].filter(([, cell]) => cell !== undefined)) }
  })
  if (unfound.size === 0) return mapped
  const present = new Set(rows.flatMap(({ value }) => Object.keys(value)))
  const cause = `there is no column ${quoted(unfound)}. The columns are ${quoted(present)}.`
  throw fileError(file, undefined, cause)
}

function nested(
  row: unknown,
  path: string,
  keyFor: (object: object, name: string) => string | undefined,
): unknown {
  return path.split('.').reduce((parent, name) => {
    const key = isObject(parent) || Array.isArray(parent) ? keyFor(parent, name) : undefined
    return key === undefined ? undefined : (parent as Record<string, unknown>)[key]
  }, row)
}

function quoted(names: Set<string>): string {
  return [...names].map((name) => `"${name}"`).join(', ')
}
