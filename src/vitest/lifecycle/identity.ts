import { readdirSync } from 'node:fs'
import { basename, sep } from 'node:path'
import { sha256 } from '../../cassette/format/media.js'
import { encodeValue } from '../../cassette/format/value.js'
import { cassetteFolder, cassettePaths } from '../../cassette/store/name.js'
import { readCassette } from '../../cassette/store/store.js'
import { keyOf } from '../../replay/match/key.js'
import type { TestIdentity } from '../../replay/session/identity.js'
import { commandFor, patternFor } from '../wrappers/command.js'
import { type Suite, type Test, testsIn, titlesOf } from './task.js'

export interface Identity extends TestIdentity {
  file: string
  twin?: string
}

interface FileIndex {
  byTitle: Map<string, Test[]>
  owners: Map<string, object>
  source: NonNullable<TestIdentity['source']>
  /** The cassettes that were there when the first row ran. */
  stored?: Set<string>
}

const indexes = new WeakMap<Suite, FileIndex>()

function indexOf(file: Suite): FileIndex {
  let index = indexes.get(file)
  if (index) return index
  const has = (title: string): boolean =>
    testsIn(file).some((other) => titlesOf(other).join(' > ') === title)
  const source = { name: basename(file.file.filepath), has }
  index = { byTitle: new Map(), owners: new Map(), source }
  indexes.set(file, index)
  for (const test of testsIn(file)) {
    const key = JSON.stringify(titlesOf(test))
    const same = index.byTitle.get(key) ?? []
    index.byTitle.set(key, same)
    same.push(test)
  }
  return index
}

/**
 * Tests of one title get a file each: by their row if they have one, so that rows can be added and
 * moved, and else by their order.
 */
export function identify(test: Test, rowValues: readonly unknown[] = []): Identity {
  const titles = titlesOf(test)
  const pathOf = cassettePaths(test.file.filepath, titles)
  const index = indexOf(test.file)
  const twins = index.byTitle.get(JSON.stringify(titles)) ?? []
  const row = rowValues.length > 0 ? rowDigest(rowValues) : undefined
  const place = twins.indexOf(test)
  let twin = place > 0 ? `#${place + 1}` : undefined
  if (row !== undefined) {
    index.stored ??= filesIn(cassetteFolder(test.file.filepath))
    const alone = twins.length < 2 || readCassette(pathOf())?.row === row
    twin = alone && !index.stored.has(pathOf(row)) ? undefined : row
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

function rowDigest(values: readonly unknown[]): string {
  const id = (values[0] as { id?: unknown } | null | undefined)?.id
  const named = typeof id === 'string' || typeof id === 'number'
  return sha256(keyOf(encodeValue(named ? { id } : values, 'row'))).slice(0, 12)
}

function filesIn(folder: string): Set<string> {
  try {
    return new Set(readdirSync(folder).map((name) => `${folder}${sep}${name}`))
  } catch {
    // There are none yet. If it is there and cannot be read, opening a cassette says so.
    return new Set()
  }
}
