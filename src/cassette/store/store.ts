import { isUtf8 } from 'node:buffer'
import * as fs from 'node:fs'
import { join, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { bodiesIn, bodyName } from '../format/bodies.js'
import type { Cassette } from '../format/cassette.js'
import { type CassetteFiles, formatCassette } from '../format/format.js'
import { limits, tooLarge } from '../format/limits.js'
import { parseCassette } from '../format/parse.js'
import { bodiesFolder, findBody, projectOf, releaseBodies } from './bodies.js'
import { isFile } from './is-file.js'
import { readSmall } from './read-small.js'
import { writeWhole } from './write-whole.js'

export function filePath(path: string | URL, from = '.'): string {
  const text = String(path)
  return text.startsWith('file:') ? fileURLToPath(text) : resolve(from, text)
}

/** A path as messages show it: from the working folder, with forward slashes. */
export function shownPath(file: string): string {
  const near = relative(process.cwd(), file)
  return (near.startsWith('..') ? resolve(file) : near).replaceAll(sep, '/')
}

export function mediaFolder(file: string): string {
  return `${file.replace(/\.json$/, '')}.media`
}

/** The file's text, or `undefined` if there is no such file. */
export function readCassetteText(file: string): string | undefined {
  return readSmall(file) ?? readChecked(file)
}

function readChecked(file: string): string | undefined {
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false })
    if (!stats) return undefined
    if (!stats.isFile()) throw new Error('it is not a file')
    if (stats.size > limits.cassetteBytes) throw tooLarge(shownPath(file), limits.cassetteBytes)
    const text = fs.readFileSync(file, 'utf8')
    if (text.includes('\ufffd') && !isUtf8(fs.readFileSync(file)))
      throw new Error('it is not valid UTF-8. Restore it from git, or save it as UTF-8')
    return text
  } catch (error) {
    if (error instanceof FrozenEvalError) throw error
    throw new FrozenEvalError(
      'cassette',
      `Cannot read the cassette ${shownPath(file)}: ${messageOf(error)}.`,
    )
  }
}

/** `undefined` only if there is no such file: a damaged one is an error, never "empty". */
export function readCassette(
  file: string,
  text = readCassetteText(file),
  beside = readBeside,
): Cassette | undefined {
  if (text === undefined) return undefined
  return parseCassette(
    text,
    () => shownPath(file),
    (name) => beside(file, name),
  )
}

/** A media or body file of the cassette. */
export function readBeside(file: string, name: string): Buffer {
  const path = pathBeside(file, name)
  if (isFile(path)) return fs.readFileSync(path)
  throw new Error(
    `its ${bodyName.test(name) ? 'body' : 'media'} file ${shownPath(path)} is missing. ` +
      'If a merge dropped it, npx vitest run -u takes it back from git (in a shallow clone, after git fetch --unshallow)',
  )
}

export function pathBeside(file: string, name: string): string {
  if (!bodyName.test(name)) return join(mediaFolder(file), name)
  return findBody(file, name) ?? join(projectOf(file), bodiesFolder, name)
}

/** Whenever the process dies or the disk fills, the file is the old cassette or the new one. */
export function writeCassette(file: string, cassette: Cassette): string {
  const files = formatCassette(cassette)
  try {
    writeFiles(file, files)
  } catch (error) {
    throw new FrozenEvalError(
      'cassette',
      `Cannot write the cassette ${shownPath(file)}: ${messageOf(error)}. The file is as it was.`,
      { cause: error },
    )
  }
  return files.text
}

export function writeFiles(file: string, { text, media }: CassetteFiles): void {
  const writeBeside = (): void => {
    for (const [name, bytes] of media) {
      if (!fs.existsSync(pathBeside(file, name))) writeWhole(pathBeside(file, name), bytes)
    }
  }
  const before = bodiesOf(file)
  try {
    writeBeside()
    writeWhole(file, text)
  } catch (error) {
    const bodies = [...bodiesIn(text)]
    if (bodies.length > 0) releaseBodies(projectOf(file), bodies)
    throw error
  }
  // Another worker may have let go of a shared body meanwhile.
  writeBeside()
  tidy(file, before, media)
}

export function removeCassette(file: string): void {
  const before = bodiesOf(file)
  fs.rmSync(file, { force: true })
  tidy(file, before, new Map())
}

function bodiesOf(file: string): string[] {
  return isFile(file) ? [...bodiesIn(fs.readFileSync(file, 'utf8'))] : []
}

function tidy(file: string, bodies: string[], keep: Map<string, unknown>): void {
  removeMedia(mediaFolder(file), keep)
  const dropped = bodies.filter((name) => !keep.has(name))
  if (dropped.length > 0) releaseBodies(projectOf(file), dropped)
}

function removeMedia(folder: string, keep: Map<string, unknown>): void {
  if (!fs.existsSync(folder)) return
  for (const name of fs.readdirSync(folder)) {
    if (/^[0-9a-f]{32}\.bin$/.test(name) && !keep.has(name)) fs.rmSync(join(folder, name))
  }
  if (fs.readdirSync(folder).length === 0) fs.rmdirSync(folder)
}
