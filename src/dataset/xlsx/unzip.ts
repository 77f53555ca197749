import { inflateRawSync } from 'node:zlib'
import { fileError } from '../file-error.js'
import { limits, overLimit } from '../limits.js'

/**
 * The XML parts of a workbook, by name. SheetJS would unpack a zip bomb whole, and the sizes that
 * an archive declares can lie, so we unpack it ourselves and stop at the limit.
 */
export function xmlParts(zip: Buffer, file: string): Map<string, Buffer> {
  const parts = new Map<string, Buffer>()
  let room = limits.bytes
  const tooLarge = (): Error => overLimit(file, 'unpacked, the workbook is', limits.bytes, 'MB')
  try {
    for (const { name, packed, stored } of entriesOf(zip)) {
      if (!/\.(?:xml|rels)$/i.test(name)) continue
      const part = stored ? packed : inflateRawSync(packed, { maxOutputLength: room + 1 })
      room -= part.length
      if (room < 0) break
      parts.set(name, part)
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge()
    throw fileError(file, undefined, 'the workbook is damaged or cut short. Save it again.')
  }
  if (room < 0) throw tooLarge()
  return parts
}

/** From the archive's central directory. A damaged one ends in a read out of bounds. */
function* entriesOf(zip: Buffer): Generator<{ name: string; packed: Buffer; stored: boolean }> {
  const end = zip.lastIndexOf('PK\x05\x06')
  if (end < 0) throw new RangeError('The archive has no directory.')
  let at = zip.readUInt32LE(end + 16)
  if (at === 0xffffffff) at = Number(zip.readBigUInt64LE(zip.lastIndexOf('PK\x06\x06') + 48))
  while (zip.toString('latin1', at, at + 4) === 'PK\x01\x02') {
    const extra = at + 46 + zip.readUInt16LE(at + 28)
    const comment = extra + zip.readUInt16LE(at + 30)
    const wide = wideFields(zip.subarray(extra, comment))
    const [, size = 0, local = 0] = [24, 20, 42]
      .map((offset) => zip.readUInt32LE(at + offset))
      .map((value) => (value === 0xffffffff ? wide.shift() : value))
    const start = local + 30 + zip.readUInt16LE(local + 26) + zip.readUInt16LE(local + 28)
    yield {
      name: zip.toString('utf8', at + 46, extra).replaceAll('\\', '/'),
      packed: zip.subarray(start, start + size),
      stored: zip.readUInt16LE(at + 10) === 0,
    }
    at = comment + zip.readUInt16LE(at + 32)
  }
}

/** ZIP64's sizes and offset, which streaming writers use even for small files. */
function wideFields(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue
    const length = Math.floor(extra.readUInt16LE(at + 2) / 8)
    return Array.from({ length }, (_, i) => Number(extra.readBigUInt64LE(at + 4 + 8 * i)))
  }
  return []
}
