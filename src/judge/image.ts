import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { digestOf } from '../cassette/format/media.js'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { clip } from '../run/printable.js'

export interface LoadedImage {
  /** The same on every machine: the URL, or the digest of the bytes. */
  id: string
  /** An http(s) or `data:` URL. */
  url(): string
}

const signatures = {
  'image/png': /^89504e47/,
  'image/jpeg': /^ffd8ff/,
  'image/gif': /^47494638/,
  'image/webp': /^52494646.{8}57454250/,
}

export async function loadImage(image: unknown, index: number): Promise<LoadedImage> {
  const fail = (problem: string): never => {
    throw new FrozenEvalError('input', `images[${index}] ${problem}.`)
  }
  const place = typeof image === 'string' ? image : (image as URL | null)?.href
  if (place && /^https?:\/\//i.test(place)) return { id: place, url: () => place }
  let bytes: Buffer
  if (ArrayBuffer.isView(image)) {
    bytes = Buffer.from(image.buffer, image.byteOffset, image.byteLength)
  } else if (!place) {
    return fail('must be a URL, a file path or the bytes of an image')
  } else if (/^data:/i.test(place)) {
    bytes = Buffer.from(place.slice(place.indexOf(',') + 1), 'base64')
  } else {
    const path = /^file:/i.test(place) ? fileURLToPath(place) : place
    bytes = await readFile(path).catch((error) =>
      fail(`cannot be read: ${clip(messageOf(error), 300)}`),
    )
  }
  // By content, since providers turn down an image whose stated type is wrong.
  const head = bytes.subarray(0, 12).toString('hex')
  const [type] = Object.entries(signatures).find(([, signature]) => signature.test(head)) ?? []
  if (!type) fail('is not a PNG, JPEG, GIF or WebP image, which are what judges can see')
  return { id: digestOf(bytes), url: () => `data:${type};base64,${bytes.toString('base64')}` }
}
