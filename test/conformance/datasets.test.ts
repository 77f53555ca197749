import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { parse } from 'csv-parse/sync'
import { expect, test } from 'vitest'
import { loadDataset } from '../../src/dataset/index.js'
import { tempPath } from '../support/temp.js'
import { corpus } from './corpus.js'

const root = corpus('reference', 'datasets')
const files = readdirSync(root, { recursive: true }).filter((name) => /\.(csv|jsonl?)$/.test(name))

test.for(files)('%s', (name) => {
  const text = readFileSync(join(root, name), 'utf8')
  const records = name.endsWith('.csv')
    ? parse(text, { columns: true, bom: true, skip_empty_lines: true })
    : text
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))
  const rows = loadDataset(join(root, name))
  expect(rows).toEqual(records.map((record) => ({ id: expect.any(String), ...record })))
  expect(new Set(rows.map(({ id }) => id)).size).toBe(rows.length)

  const windows = `\ufeff${text.replace(/\r?\n/g, '\r\n')}\r\n\r\n`
  const saved = [windows, Buffer.from(windows, 'utf16le')]
  if (name.endsWith('.csv')) {
    const table = [Object.keys(records[0]), ...records.map(Object.values)]
    const quoted = table.map((row) =>
      row.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(';'),
    )
    saved.push(['Exported cases', '', ...quoted].join('\r\n'))
  }
  for (const content of saved) {
    const path = tempPath(basename(name))
    writeFileSync(path, content)
    expect(loadDataset(path)).toEqual(rows)
  }
})
