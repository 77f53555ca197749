import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { formatOf, yamlLibrary } from './format.js'

/** Replaces the file with these rows, as its extension says. A failed write leaves the old one. */
export function writeDataset(path: string, rows: readonly object[]): void {
  const text = serialize(path, rows)
  const draft = `${path}.${process.pid}.tmp`
  let started = false
  try {
    mkdirSync(dirname(path), { recursive: true })
    started = true
    writeFileSync(draft, text)
    renameSync(draft, path)
  } catch (cause) {
    if (started) rmSync(draft, { force: true })
    throw new FrozenEvalError('input', `Cannot write ${path}: ${messageOf(cause)}`, { cause })
  }
}

function serialize(path: string, rows: readonly object[]): string {
  const format = formatOf(path)
  if (format === 'jsonl') return rows.map((row) => `${JSON.stringify(row)}\n`).join('')
  if (format === 'json') return `${JSON.stringify(rows, null, 2)}\n`
  // Through JSON, so that all three formats hold the same values and YAML needs no anchors.
  if (format === 'yaml') {
    return yamlLibrary().stringify(JSON.parse(JSON.stringify(rows)), { lineWidth: 0 })
  }
  throw new FrozenEvalError('usage', `${path}: a dataset is written as .jsonl, .json or .yaml.`)
}
