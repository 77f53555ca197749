import { readFileSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import * as z from 'zod/mini'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { parseOptions } from '../run/options.js'
import { mapColumns, sampleFields } from './columns.js'
import { readCsv } from './csv.js'
import { decodeText } from './decode.js'
import { fileError } from './file-error.js'
import { type Format, formatOf } from './format.js'
import { rowIds } from './ids.js'
import { readJson, readJsonLines } from './json.js'
import { checkCounts, checkJsonSize, limits, overLimit } from './limits.js'
import { reading } from './reading.js'
import { applySchema, fieldsOf, isRowSchema, type RowSchema } from './schema.js'
import type { SourceRow } from './source-row.js'
import { readXlsx } from './xlsx/read.js'
import { readYaml } from './yaml.js'

// biome-ignore lint/suspicious/noExplicitAny: like JSON.parse, a file's content has no type until a schema gives it one
type Untyped = Record<string, any>

/** A row, with an id that is the same wherever in the file the row stands. */
export type DatasetRow<Row = Untyped> = Row extends { id?: unknown }
  ? { [Field in keyof Row as Exclude<Field, 'id'>]: Row[Field] } & { id: string }
  : Row & { id: string }

export interface DatasetOptions<Row = Untyped> {
  /** The column behind each field: `{ input: 'Question' }`, or a path such as `'vars.question'`. */
  columns?: Record<string, string>
  /** Checks and converts each row, after `columns`, and gives it its type. */
  schema?: RowSchema<Row>
  /** Default: by the file's extension. */
  format?: Format
  /** A workbook's sheet: its name, or its place from 1. Default: the first that shows a table. */
  sheet?: string | number
  /** Such as `shift_jis`. UTF-8, UTF-16 and Windows-1252 are detected. */
  encoding?: string
  /** CSV and TSV. Comma, semicolon, tab and `|` are detected. */
  delimiter?: string
  /** CSV, TSV and workbooks. The header's line, from 1, where a title above it is not detected. */
  headerLine?: number
}

/**
 * Reads CSV, TSV, JSON, JSON Lines, YAML or .xlsx for `test.for(rows)('$id', ...)`. A relative path starts
 * at the working directory.
 */
export function loadDataset<Row extends object = Untyped>(
  path: string | URL,
  options?: DatasetOptions<Row>,
): DatasetRow<Row>[] {
  const parsed = parseOptions('loadDataset', optionsSchema(), options)
  const { columns = {}, schema } = parsed
  const spellings = [...sampleFields, ...fieldsOf(schema)]
  const names = [...Object.values(columns), ...spellings]
  const named = fileOf(path)
  reading.onDataset?.(resolve(named))
  const { rows: source, where: file } = readRows(named, parsed, names)
  checkCounts(file, source.length)
  if (source.length === 0) throw fileError(file, undefined, 'the dataset has no rows.')
  const rows = mapColumns(source, file, columns, spellings)
  // From the rows as read, so that a change to the schema renames no cassette.
  const ids = rowIds(rows, file)
  const values = schema ? applySchema(rows, file, schema) : rows.map(({ value }) => value)
  return ids.map((id, i) => Object.assign({ id, ...values[i] }, { id }) as DatasetRow<Row>)
}

function optionsSchema() {
  const text = z.string().check(z.minLength(1))
  return z.strictObject({
    columns: z.optional(z.record(z.string(), text)),
    schema: z.optional(
      z.custom<RowSchema<object>>(isRowSchema, 'expected a Standard Schema, such as z.object()'),
    ),
    format: z.optional(z.enum(['csv', 'tsv', 'json', 'jsonl', 'yaml', 'xlsx'])),
    sheet: z.optional(z.union([text, z.int().check(z.gte(1))])),
    encoding: z.optional(text),
    delimiter: z.optional(text),
    headerLine: z.optional(z.int().check(z.gte(1))),
  })
}

function fileOf(path: string | URL): string {
  // Under jsdom a URL is not Node's own class, so go by its text.
  const text: unknown = (path as URL | undefined)?.href ?? path
  if (typeof text === 'string' && text.startsWith('file:')) return fileURLToPath(text)
  if (typeof text === 'string' && text !== '' && !/^\w\w+:\/\//.test(text)) return text
  const rewritten = 'document' in globalThis && String(text).startsWith('http://localhost')
  throw new FrozenEvalError(
    'usage',
    rewritten
      ? 'loadDataset reads a local file, and under a DOM environment Vite makes new URL(…, import.meta.url) ' +
          'a web address. Start the test file with:  // @vitest-environment node'
      : "loadDataset reads a local file: give a path or a file: URL, such as import.meta.dirname + '/cases.csv'.",
  )
}

function readRows(file: string, options: DatasetOptions<object>, names: string[]) {
  const { format = formatOf(file), sheet, headerLine } = options
  const bytes = bytesOf(file, format === 'yaml' ? limits.yamlBytes : limits.bytes)
  if (format === 'xlsx') return readXlsx(bytes, file, { sheet, headerLine, names })
  if (sheet !== undefined) throw fileError(file, undefined, 'only an .xlsx workbook has sheets.')
  // Git and editors change line endings, and that must change no prompt.
  const text = textIn(bytes, file, options.encoding).replace(/\r\n?/g, '\n')
  return { rows: textRows(text, file, { ...options, format }, names), where: file }
}

function textRows(
  text: string,
  file: string,
  options: DatasetOptions<object>,
  names: string[],
): SourceRow[] {
  const { format } = options
  if (format === undefined) {
    const cause =
      "the extension names no format. Pass format: 'csv', 'tsv', 'json', 'jsonl', 'yaml' or 'xlsx'."
    throw fileError(file, undefined, cause)
  }
  if (text.startsWith('```')) throw fileError(file, 1, 'remove the Markdown fence around the data.')
  if (format === 'json' || format === 'jsonl') checkJsonSize(text, file)
  if (format === 'json') return readJson(text, file)
  if (format === 'jsonl') return readJsonLines(text, file)
  if (format === 'yaml') return readYaml(text, file)
  const usual = format === 'csv' ? [',', ';', '\t', '|'] : ['\t', ',', ';', '|']
  const delimiters = options.delimiter ? [options.delimiter] : usual
  return readCsv(text, file, { delimiters, headerLine: options.headerLine, names })
}

function textIn(bytes: Buffer, file: string, encoding: string | undefined): string {
  const orElse = encoding ? '' : " Or name its code page, as in encoding: 'shift_jis'."
  return decodeText(bytes, file, encoding, orElse)
}

function bytesOf(file: string, limit: number): Buffer {
  try {
    if (statSync(file).size <= limit) return readFileSync(file)
  } catch (error) {
    const cause =
      (error as NodeJS.ErrnoException).code === 'ENOENT'
        ? 'there is no such file. A relative path starts at the working directory; for a file ' +
          "beside the test, use new URL('./name.csv', import.meta.url)."
        : `cannot read it (${messageOf(error)}).`
    throw fileError(resolve(file), undefined, cause)
  }
  throw overLimit(file, 'the file is', limit, 'MB')
}
