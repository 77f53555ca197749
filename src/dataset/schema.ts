import { messageOf } from '../run/error.js'
import { pathText } from '../run/schema-issue.js'
import { fileError } from './file-error.js'
import { isObject, type SourceRow } from './source-row.js'

/** Any Standard Schema (Zod, Valibot, ArkType) that gives an object. */
export interface RowSchema<Row> {
  readonly '~standard': {
    readonly validate: (value: unknown) => unknown
    readonly types?: { readonly output: Row } | undefined
  }
}

interface Issue {
  message: string
  path?: readonly (PropertyKey | { key: PropertyKey })[]
}

export function isRowSchema(value: unknown): value is RowSchema<object> {
  return typeof (value as RowSchema<object> | null)?.['~standard']?.validate === 'function'
}

/** The standard has no way to list an object's fields; these are Zod's and Valibot's. */
export function fieldsOf(schema: unknown): string[] {
  const { shape, entries, in: input } = (schema ?? {}) as Record<string, unknown>
  const fields = shape ?? entries
  return isObject(fields) ? Object.keys(fields) : isRowSchema(input) ? fieldsOf(input) : []
}

/** What the schema makes of each row. One error lists the rows that do not fit. */
export function applySchema(rows: SourceRow[], file: string, schema: RowSchema<object>): object[] {
  const problems: string[] = []
  const values = rows.map(({ line, value }) => {
    const result = validate(schema, value)
    if (result instanceof Promise) {
      result.catch(() => {})
      throw fileError(file, line, 'the schema is asynchronous, or threw. Use a synchronous one.')
    }
    const issues = result.issues ?? (isObject(result.value) ? [] : [{ message: 'not an object' }])
    if (result.issues || issues.length > 0) {
      problems.push(`\n  line ${line}: ${issues.map(describe).join('; ')}`)
    }
    return result.value as object
  })
  if (problems.length === 0) return values
  const rest = problems.length > 10 ? `\n  and ${problems.length - 10} more` : ''
  const summary = `the schema rejects ${problems.length} of ${rows.length} rows:`
  throw fileError(file, undefined, summary + problems.slice(0, 10).join('') + rest)
}

type Verdict = { value?: unknown; issues?: readonly Issue[] }

function validate(schema: RowSchema<object>, value: unknown): Verdict | Promise<unknown> {
  try {
    return schema['~standard'].validate(value) as Verdict
  } catch (error) {
    return { issues: [{ message: messageOf(error) }] }
  }
}

function describe({ message, path = [] }: Issue): string {
  const where = pathText(path.map((part) => (typeof part === 'object' ? part.key : part)))
  return where ? `${where}: ${message}` : message
}
