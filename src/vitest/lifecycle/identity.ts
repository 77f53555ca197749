import { basename } from 'node:path'
import { sha256 } from '../../cassette/format/media.js'
import { encodeValue } from '../../cassette/format/value.js'
import { cassetteFolder, cassettePaths } from '../../cassette/store/name.js'
import { readCassette } from '../../cassette/store/store.js'
import { keyOf } from '../../replay/match/key.js'
import type { TestIdentity } from '../../replay/session/identity.js'
import { readAhead } from '../../replay/session/read-ahead.js'
import { commandFor, patternFor } from '../wrappers/command.js'
import { attempts } from './attempt.js'
import { fileRecord } from './records.js'
import { type Stored, storedIn } from './stored.js'
import { type Suite, type Test, testsIn, titlesOf } from './task.js'

export interface Identity extends TestIdentity {
  file: string
  twin?: string
}

/** What is worked out once of each test in a file. */
interface Listed {
  /** Its place among the file's tests. */
  at: number
  titles: string[]
  /** The tests of these titles, itself included. */
  twins: Test[]
  pathOf?: (twin?: string) => string
  /** Whether a stored cassette is named as a twin's would be. */
  hasNamesake?: boolean
}

interface FileIndex {
  tests: Test[]
  listed: Map<Test, Listed>
  owners: Map<string, object>
  source: NonNullable<TestIdentity['source']>
  stored: Stored
  /** The cassettes of the tests before this place have been read ahead. */
  readTo: number
}

const readTogether = 32

const indexes = new WeakMap<Suite, FileIndex>()

function indexOf(file: Suite): FileIndex {
  const known = indexes.get(file)
  if (known) return known
  if (!attempts.plugin) fileRecord(file).lacksPlugin = true
  const { filepath } = file.file
  const tests = testsIn(file)
  const listed = new Map<Test, Listed>()
  const byTitle = new Map<string, Test[]>()
  tests.forEach((test, at) => {
    const titles = titlesOf(test)
    const key = JSON.stringify(titles)
    const twins = byTitle.get(key) ?? []
    byTitle.set(key, twins)
    twins.push(test)
    listed.set(test, { at, titles, twins })
  })
  let fullTitles: Set<string> | undefined
  const has = (title: string): boolean => {
    fullTitles ??= new Set(tests.map((other) => titlesOf(other).join(' > ')))
    return fullTitles.has(title)
  }
  const source = { name: basename(filepath), has }
  const stored = storedIn(cassetteFolder(filepath))
  const index = { tests, listed, owners: new Map(), source, stored, readTo: 0 }
  indexes.set(file, index)
  return index
}

function listing({ listed, stored }: FileIndex, test: Test): Required<Listed> {
  const own = listed.get(test) ?? { at: -1, titles: titlesOf(test), twins: [] }
  own.pathOf ??= cassettePaths(test.file.filepath, own.titles)
  own.hasNamesake ??= stored.hasNamesake(own.pathOf())
  return own as Required<Listed>
}

function readFrom(index: FileIndex, at: number): void {
  index.readTo = at + readTogether
  const next = index.tests.slice(at, index.readTo).filter(({ mode }) => mode === 'run')
  const files = next.map((test) => listing(index, test).pathOf())
  readAhead(files.filter((file) => index.stored.files.has(file)))
}

/**
 * Tests of one title get a file each: by their row if they have one, so that rows can be added and
 * moved, and else by their order.
 */
export function identify(test: Test, rowValues: readonly unknown[] = []): Identity {
  const index = indexOf(test.file)
  const { at, titles, twins, pathOf, hasNamesake } = listing(index, test)
  if (at >= index.readTo) readFrom(index, at)
  const row = rowValues.length > 0 ? rowDigest(rowValues) : undefined
  const place = twins.indexOf(test)
  let twin = place > 0 ? `#${place + 1}` : undefined
  if (row) {
    const alone = twins.length < 2 || readCassette(pathOf())?.row === row()
    twin = alone && !(hasNamesake && index.stored.files.has(pathOf(row()))) ? undefined : row()
  }
  twin = claim(index, test, pathOf, twin)
  return {
    file: pathOf(twin),
    twin,
    row,
    title: titles.join(' > '),
    command: () => commandFor([test.file.filepath], patternFor(test.name)),
    source: index.source,
  }
}

/** A hook's cassette is named after its suite or test, and then by the order hooks ran in. */
export function identifyHook(owner: Test | Suite, hook: object): Identity {
  const titles = [...titlesOf(owner), 'hook']
  const pathOf = cassettePaths(owner.file.filepath, titles)
  const twin = claim(indexOf(owner.file), hook, pathOf, 'hook')
  const pattern = owner.type === 'test' ? patternFor(owner.name) : undefined
  return {
    file: pathOf(twin),
    title: titles.join(' > '),
    command: () => commandFor([owner.file.filepath], pattern),
  }
}

function claim(
  { owners }: FileIndex,
  owner: object,
  pathOf: (twin?: string) => string,
  wanted: string | undefined,
): string | undefined {
  let twin = wanted
  for (let n = 2; (owners.get(pathOf(twin)) ?? owner) !== owner; n++) twin = `${wanted ?? ''}/${n}`
  owners.set(pathOf(twin), owner)
  return twin
}

/** A replay seldom needs it. A row with no id is read at once, since its test may change it. */
function rowDigest(values: readonly unknown[]): () => string {
  const id = (values[0] as { id?: unknown } | null | undefined)?.id
  const named = typeof id === 'string' || typeof id === 'number'
  const row = named ? undefined : encodeValue(values, 'row')
  let digest: string | undefined
  return () => (digest ??= sha256(keyOf(row ?? encodeValue({ id }, 'row'))).slice(0, 12))
}
