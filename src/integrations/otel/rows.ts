import { appendFileSync, existsSync, readFileSync } from 'node:fs'
import { decodeText } from '../../dataset/decode.js'
import { fileError } from '../../dataset/file-error.js'
import { readJsonLines } from '../../dataset/json.js'
import { writeDataset } from '../../dataset/write.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { printable } from '../../run/printable.js'
import type { Message, ToolCall } from '../../run/span.js'
import { fileOf } from './file.js'
import type { ScoredTrace } from './score.js'
import { scrubbed } from './scrubbed.js'
import { isTrace, type Trace } from './trace.js'
import { stringOf } from './values.js'

export interface TraceRow {
  /** The trace's id. */
  id: string
  input: unknown
  history?: Message[]
  context?: string[]
  metadata: Record<string, unknown>
  /** What production did. It stands apart, so that no metric takes it for the test's own. */
  observed: {
    output?: unknown
    toolCalls: ToolCall[]
    error?: string
    failures?: { name: string; reason: string }[]
  }
}

/** A dataset row that asks what the trace was asked. Keys are removed; personal data is not. */
export function toRow(item: Trace | ScoredTrace): TraceRow {
  const { trace, result } = isTrace(item) ? { trace: item, result: undefined } : { ...item }
  if (!isTrace(trace)) {
    throw new FrozenEvalError('usage', 'toRow takes one trace, or one item from scoreTraces.')
  }
  const { id, input, history, context, metadata, output, toolCalls, error } = trace
  if (input === undefined) {
    throw new FrozenEvalError(
      'input',
      `The trace ${printable(id)} holds no input, so it cannot become a test. Turn on content ` +
        'capture in the instrumentation, or leave such traces out.',
    )
  }
  const failures = result?.metrics
    .filter(({ status }) => status === 'failed')
    .map(({ name, reason }) => ({ name, reason }))
  const observed = { output, toolCalls, error, failures }
  return scrubbed({ id, input, history, context, metadata, observed })
}

/**
 * Adds the rows whose id is not in the file yet, and returns them. Rows that are there, and the
 * edits made to them, stay as they are.
 */
export function addToDataset<Row extends { id: string }>(
  path: string | URL,
  rows: readonly Row[],
): Row[] {
  const file = fileOf(path)
  if (!Array.isArray(rows) || !rows.every((row) => stringOf(row?.id))) {
    throw new FrozenEvalError('usage', 'addToDataset takes a list of rows, each with a string id.')
  }
  if (!/\.(jsonl|ndjson)$/i.test(file)) throw notLines(file)
  const exists = existsSync(file)
  const text = exists ? existingLines(file) : ''
  const ids = new Set(
    readJsonLines(text.replace(/\r\n?/g, '\n'), file).map(({ value }) => String(value.id)),
  )
  const added = rows.filter(({ id }) => !ids.has(id) && ids.add(id))
  if (added.length === 0) return added
  if (!exists) writeDataset(file, added.map(scrubbed))
  else {
    const lines = added.map((row) => `${JSON.stringify(scrubbed(row))}\n`).join('')
    onFile(file, () => appendFileSync(file, /(^|\n)$/.test(text) ? lines : `\n${lines}`))
  }
  return added
}

function existingLines(file: string): string {
  const bytes = onFile(file, () => readFileSync(file))
  const text = decodeText(bytes, file)
  if (/^\s*(\[|\{\s*\n)/.test(text) || !bytes.toString().endsWith(text)) throw notLines(file)
  return text
}

const notLines = (file: string): Error =>
  fileError(file, undefined, 'rows can be added only to JSON Lines (.jsonl) in UTF-8.')

function onFile<Value>(file: string, work: () => Value): Value {
  try {
    return work()
  } catch (error) {
    throw fileError(file, undefined, `cannot add to it (${messageOf(error)}).`)
  }
}
