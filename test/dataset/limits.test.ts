import { truncateSync, writeFileSync } from 'node:fs'
import { deflateRawSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { loadDataset } from '../../src/dataset/index.js'
import { tempPath } from '../support/temp.js'

const deep = `${'['.repeat(20_000)}${']'.repeat(20_000)}`

/** An archive of one part, whose headers say that it unpacks to nothing. */
function zipOf(name, content) {
  const packed = deflateRawSync(content, { level: 1 })
  const [local, entry, end] = [30, 46, 22].map((size) => Buffer.alloc(size))
  local.write('PK\x03\x04')
  entry.write('PK\x01\x02')
  entry.writeUInt16LE(8, 10)
  entry.writeUInt32LE(packed.length, 20)
  entry.writeUInt16LE(name.length, 28)
  end.write('PK\x05\x06')
  end.writeUInt32LE(local.length + packed.length, 16)
  return Buffer.concat([local, packed, entry, Buffer.from(name), end])
}

test.for([
  ['rows.jsonl', () => '{}\n'.repeat(200_001), /limit of 200,000 rows/],
  ['values.json', () => `[{"a":[${'0,'.repeat(3_000_000)}0]}]`, /limit of 3,000,000 values/],
  ['wide.csv', () => `a,b\n${'1,'.repeat(20_000)}\n`, /line 2 is over the limit of 16,384 columns/],
  ['deep.json', () => `[\n{"id":1,"a":${deep}}]`, /line 2: .* more than 500 levels/],
  ['deep.yaml', () => `- id: 1\n  a: ${deep}`, /more than 500 levels/],
  ['bomb.xlsx', () => zipOf('xl/workbook.xml', Buffer.alloc(70e6)), /unpacked, .* limit of 64 MB/],
])('%s is refused, with the limit', ([name, content, message]) => {
  const path = tempPath(name)
  writeFileSync(path, content())
  expect(() => loadDataset(path)).toThrow(message)
})

test('a 400 MB file is refused before it is read', () => {
  const path = tempPath('large.csv')
  writeFileSync(path, 'input\n')
  truncateSync(path, 400e6)
  expect(() => loadDataset(path)).toThrow('over the limit of 64 MB')
})
