import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { sha256 } from '../../cassette/format/media.js'
import { writeWhole } from '../../cassette/store/write-whole.js'
import { asMedia, type Media } from './find-media.js'

export const largestMedia = 8 * 1024 * 1024

const isId = (name: string): boolean => /^[0-9a-f]{32}$/.test(name)
const folderOf = (root: string): string => join(root, '.frozen-eval', 'media')

export function mediaId({ bytes }: Media): string {
  return sha256(bytes).slice(0, 32)
}

/** Beside the results and not in them, and by content, so that a second run writes nothing. */
export function storeMedia(root: string, id: string, { bytes }: Media): void {
  const [file, ignore] = [join(folderOf(root), id), join(folderOf(root), '.gitignore')]
  try {
    if (bytes.length > largestMedia || existsSync(file)) return
    if (!existsSync(ignore)) writeWhole(ignore, '*\n')
    writeWhole(file, bytes)
  } catch {
    // A read-only checkout must not fail a test. The report says that the file was not kept.
  }
}

export function storedMedia(root: string, id: string): Media | undefined {
  const file = join(folderOf(root), id)
  return isId(id) && existsSync(file) ? asMedia(readFileSync(file)) : undefined
}

/** After a complete run, removes what none of its tests showed. */
export function pruneMedia(root: string, runs: { shown?: { media?: { id?: string }[] } }[]): void {
  if (!existsSync(folderOf(root))) return
  const used = new Set(runs.flatMap(({ shown }) => shown?.media?.map(({ id }) => id) ?? []))
  for (const name of readdirSync(folderOf(root))) {
    if (isId(name) && !used.has(name)) rmSync(join(folderOf(root), name), { force: true })
  }
}
