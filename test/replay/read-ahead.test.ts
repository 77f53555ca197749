import { execFileSync } from 'node:child_process'
import { mkdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { tool } from '../../src/index.js'
import { findCassette, readAhead } from '../../src/replay/session/read-ahead.js'
import { cassette } from '../support/chat.js'

async function recorded(value) {
  const tape = cassette()
  await tape.use(tool('read', () => value))
  return { ...tape, again: () => tape.replay(tool('read', () => 'ran')) }
}

test('a cassette that was read ahead answers one run, and the next gets its own copy', async () => {
  const tape = await recorded('old')
  readAhead([tape.path])
  const [first, second] = [findCassette(tape.path), findCassette(tape.path)]
  expect(first).toEqual(second)
  expect(first.cassette).not.toBe(second.cassette)
})

test('an edit after it was read ahead is seen, with the same size and times', async () => {
  const tape = await recorded('old')
  const { atime, mtime } = statSync(tape.path)
  readAhead([tape.path])
  writeFileSync(tape.path, tape.text().replace('old', 'new'))
  utimesSync(tape.path, atime, mtime)
  expect(await tape.again()).toBe('new')
})

test('one that is removed after it was read ahead is a miss', async () => {
  const tape = await recorded('old')
  readAhead([tape.path])
  rmSync(tape.path)
  await expect(tape.again()).rejects.toMatchObject({ code: 'miss' })
})

test.for([
  ['cut short', (path, text) => writeFileSync(path, text.slice(0, 60)), 'cut short'],
  ['empty', (path) => writeFileSync(path, ''), 'damaged'],
  [
    'not UTF-8',
    (path, text) => writeFileSync(path, text.replace('old', '\xe9'), 'latin1'),
    'UTF-8',
  ],
  ['a folder', (path) => mkdirSync(path), 'not a file'],
  ['a pipe', (path) => execFileSync('mkfifo', [path]), 'not a file'],
])('one that is %s fails its own test alone', async ([, spoil, message]) => {
  const [before, bad, after] = await Promise.all(['a', 'old', 'c'].map(recorded))
  const text = bad.text()
  rmSync(bad.path)
  spoil(bad.path, text)
  readAhead([before.path, bad.path, after.path])
  expect(await before.again()).toBe('a')
  await expect(bad.again()).rejects.toThrow(message)
  expect(await after.again()).toBe('c')
})

test('a media file that goes after its cassette was listed is missed', async () => {
  const tape = await recorded(Buffer.alloc(40_000, 7))
  readAhead([tape.path])
  rmSync(tape.path.replace(/\.json$/, '.media'), { recursive: true })
  await expect(tape.again()).rejects.toThrow('is missing')
})

test.for([-1, 0, 1])('a file of 64 KB and %i bytes is read whole', async (more) => {
  const tape = await recorded('é')
  const text = tape.text()
  writeFileSync(tape.path, ' '.repeat(65_536 + more - Buffer.byteLength(text)) + text)
  readAhead([tape.path])
  expect(await tape.again()).toBe('é')
})
