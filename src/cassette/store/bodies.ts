import * as fs from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { bodiesIn, bodyName } from '../format/bodies.js'
import { foldersUnder } from './folders.js'

/** Where a project keeps large bodies, once each, for all of its cassettes. */
export const bodiesFolder = '__cassettes__/_bodies'

/** A folder, and each above it. */
export function* upFrom(start: string): Generator<string> {
  for (
    let [folder, last] = [start, ''];
    folder !== last;
    [folder, last] = [dirname(folder), folder]
  )
    yield folder
}

/** The folder with the nearest package.json, for a cassette in `__cassettes__`; else its own. */
export function projectOf(cassette: string): string {
  const above = [...upFrom(dirname(cassette))]
  const from = above.findIndex((folder) => basename(folder) === '__cassettes__') + 1
  for (const folder of from > 0 ? above.slice(from) : []) {
    if (fs.existsSync(join(folder, 'package.json'))) return folder
    // A search for cassettes would not come back down this way.
    if (/^(?:\.|node_modules$)/.test(basename(folder))) break
  }
  return above[from] as string
}

/** In the nearest folder above the cassette that has it, so that a cassette can be moved. */
export function findBody(cassette: string, name: string): string | undefined {
  for (const folder of upFrom(dirname(cassette))) {
    const path = join(folder, bodiesFolder, name)
    if (fs.existsSync(path)) return path
  }
  return undefined
}

/** The bodies that any file under the project refers to. A damaged cassette counts too. */
function bodiesInUse(project: string): Set<string> {
  const texts = foldersUnder(project).flatMap((folder) =>
    fs
      .readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isFile() && /\.json(?:\.partial)?$/.test(entry.name))
      .map(({ name }) => join(folder, name)),
  )
  return new Set(texts.flatMap((file) => [...bodiesIn(textOf(file))]))
}

function textOf(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8')
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return ''
    throw error
  }
}

/** The project's body files that no cassette refers to. */
export function unusedBodies(project: string, among?: readonly string[]): string[] {
  const folder = join(project, bodiesFolder)
  if (among?.length === 0 || !fs.existsSync(folder)) return []
  const used = bodiesInUse(project)
  return fs
    .readdirSync(folder)
    .filter((name) => bodyName.test(name) && !used.has(name) && (among?.includes(name) ?? true))
    .map((name) => join(folder, name))
}

/** Removes those of the named bodies that nothing refers to, such as one that held a secret. */
export function releaseBodies(project: string, names: readonly string[]): void {
  const unused = unusedBodies(project, names)
  // Another worker may be writing a cassette that needs one. It looks for its bodies after it has
  // written, so setting them aside and looking again leaves no moment at which both could miss it.
  const aside = (path: string): string => `${path}.${process.pid}.tmp`
  const moved = unused.filter((path) => fs.existsSync(path))
  for (const path of moved) fs.renameSync(path, aside(path))
  const used = moved.length > 0 ? bodiesInUse(project) : new Set()
  for (const path of moved) {
    if (used.has(basename(path))) fs.renameSync(aside(path), path)
    else fs.rmSync(aside(path))
  }
  try {
    for (const folder of [bodiesFolder, dirname(bodiesFolder)]) fs.rmdirSync(join(project, folder))
  } catch {
    // It holds something else, or was never made.
  }
}
