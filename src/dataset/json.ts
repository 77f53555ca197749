import { messageOf } from '../run/error.js'
import { fileError, lineAt } from './file-error.js'
import { checkCounts } from './limits.js'
import { losesDigits, rowsKey, type SourceRow, sourceRow } from './source-row.js'

export function readJsonLines(text: string, file: string): SourceRow[] {
  // Lists and indented objects are often saved under this extension too.
  if (/^\s*(\[|\{[ \t]*\n)/.test(text)) return readJson(text, file)
  const rows: SourceRow[] = []
  let line = 1
  for (const [source] of text.matchAll(/[^\n]+|\n/g)) {
    if (source === '\n') line++
    else if (source.trim() !== '') rows.push(sourceRow(file, line, parse(source, file, line - 1)))
    checkCounts(file, rows.length)
  }
  return rows
}

export function readJson(text: string, file: string): SourceRow[] {
  if (text.trim() === '') return []
  const [, first = ''] = /^\s*(\{.*\})[ \t]*\n\s*\S/.exec(text) ?? []
  if (problemIn(first) === undefined) return readJsonLines(text, file)
  const value = parse(text, file, 0)
  const key = Array.isArray(value) ? undefined : rowsKey(file, value)
  const rows = (key === undefined ? value : (value as Record<string, unknown>)[key]) as unknown[]
  checkCounts(file, rows.length)
  const lines = itemLines(text, key)
  return rows.map((row, i) => sourceRow(file, lines[i] ?? 1, row))
}

const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|[\w.+-]+|[[\]{},:\n]/g

function parse(text: string, file: string, linesBefore: number): unknown {
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch (error) {
    const offset = faultOffset(text)
    const cause =
      usualSlip(text, offset) ??
      messageOf(error).replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, '')
    throw fileError(file, linesBefore + lineAt(text, offset), `this is not valid JSON (${cause}).`)
  }
  if (!/\d{16}/.test(text)) return value
  return JSON.parse(text.replace(tokens, (token) => (losesDigits(token) ? `"${token}"` : token)))
}

function usualSlip(text: string, offset: number): string | undefined {
  const [before, rest] = [text.slice(0, offset).trimEnd(), text.slice(offset)]
  if (/^(?:\/[/*]|#)/.test(rest)) return 'JSON has no comments'
  const trailing = before.endsWith(',') ? /^[\]}]/.test(rest) : /^,\s*$/.test(rest)
  return trailing ? 'remove the trailing comma' : undefined
}

function problemIn(text: string): string | undefined {
  try {
    JSON.parse(text)
    return undefined
  } catch (error) {
    return messageOf(error)
  }
}

// V8 gives no position for some faults, so look for the longest start that is only unfinished.
function faultOffset(text: string): number {
  let [good, bad] = [0, text.trimEnd().length]
  while (bad - good > 1) {
    const length = Math.floor((good + bad) / 2)
    const problem = problemIn(text.slice(0, length))
    const unfinished =
      problem === undefined ||
      problem.startsWith('Unexpected end') ||
      Number(/at position (\d+)/.exec(problem)?.[1]) >= length
    if (unfinished) good = length
    else bad = length
  }
  return good
}

/** The line on which each item starts, in the top-level list or the one under `key`. */
function itemLines(text: string, key: string | undefined): number[] {
  const lines: number[] = []
  let [line, depth, previous] = [1, 0, '']
  let field: string | undefined
  for (const [token] of text.matchAll(tokens)) {
    if (token === '\n') {
      line++
      continue
    }
    if (token === ':' && depth === 1) field = JSON.parse(previous)
    const inList = field === key && depth === (key === undefined ? 1 : 2)
    if (inList && (previous === '[' || previous === ',')) lines.push(line)
    if (token === '[' || token === '{') depth++
    if (token === ']' || token === '}') depth--
    previous = token
  }
  return lines
}
