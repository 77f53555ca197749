import { randomBytes } from 'node:crypto'
import * as fs from 'node:fs'
import { basename, dirname, join } from 'node:path'

/**
 * Writes beside the file and renames, so that a reader never sees half of it. With `flush`, that
 * holds after a power cut too.
 */
export function writeWhole(
  file: string,
  content: string | Uint8Array | Generator<string>,
  { flush = true } = {},
): void {
  fs.mkdirSync(dirname(file), { recursive: true })
  const draft = join(dirname(file), `.${basename(file)}.${randomBytes(4).toString('hex')}.tmp`)
  const pieces = typeof content === 'string' || ArrayBuffer.isView(content) ? [content] : content
  try {
    const fd = fs.openSync(draft, 'wx')
    try {
      for (const piece of pieces) fs.writeFileSync(fd, piece)
      if (flush) fs.fsyncSync(fd)
    } finally {
      fs.closeSync(fd)
    }
    fs.renameSync(draft, file)
  } catch (error) {
    fs.rmSync(draft, { force: true })
    throw error
  }
}
