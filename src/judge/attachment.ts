import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { types } from 'node:util'
import { digestOf } from '../cassette/format/media.js'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { clip } from '../run/printable.js'

/** The sample fields that hold files, in the order that a judge is given them. */
export const fileFields = ['images', 'documents', 'audio'] as const

export type FileField = (typeof fileFields)[number]

/** A file's bytes, and the media type that they show. */
export interface Content {
  field: FileField
  type: string
  bytes: Buffer
}

/** A file on the web, which is fetched only if a judge is asked and cannot fetch it itself. */
export interface Link {
  field: FileField
  url: string
  /** Such as `images[0]`. */
  label: string
}

/** `id` is the same on every machine: the URL, or the digest of the bytes. */
export type Attachment = (Content | Link) & { id: string }

const kinds = {
  images: {
    one: 'an image',
    known: 'a PNG, JPEG, GIF or WebP image, which are what judges can see',
    signatures: {
      'image/png': /^89504e47/,
      'image/jpeg': /^ffd8ff/,
      'image/gif': /^47494638/,
      'image/webp': /^52494646.{8}57454250/,
    },
  },
  documents: {
    one: 'a PDF',
    known: 'a PDF. Put the text of any other document in "context"',
    // Readers allow other bytes before the header.
    signatures: { 'application/pdf': /^(?:..)*?255044462d/ },
  },
  audio: {
    one: 'a recording',
    known: 'a WAV, MP3, FLAC, Ogg, AAC, M4A or WebM recording, which are what judges can hear',
    signatures: {
      'audio/wav': /^52494646.{8}57415645/,
      'audio/aac': /^fff[0189]/,
      'audio/mpeg': /^(?:494433|ff[ef][23ab])/,
      'audio/flac': /^664c6143/,
      'audio/ogg': /^4f676753/,
      'audio/mp4': /^.{8}66747970/,
      'audio/webm': /^1a45dfa3/,
    },
  },
}

export async function loadAttachment(
  field: FileField,
  file: unknown,
  label: string,
): Promise<Attachment> {
  const place = typeof file === 'string' ? file : (file as URL | null)?.href
  if (place && /^https?:\/\//i.test(place)) return { field, id: place, url: place, label }
  let bytes: Buffer
  if (ArrayBuffer.isView(file)) {
    bytes = Buffer.from(file.buffer, file.byteOffset, file.byteLength)
  } else if (!place) {
    const how = types.isAnyArrayBuffer(file) ? ', as Buffer.from(arrayBuffer) gives them' : ''
    throw unusableFile(
      label,
      `must be a URL, a file path or the bytes of ${kinds[field].one}${how}`,
    )
  } else if (/^data:/i.test(place)) {
    bytes = Buffer.from(place.slice(place.indexOf(',') + 1), 'base64')
  } else {
    const path = /^file:/i.test(place) ? fileURLToPath(place) : place
    bytes = await readFile(path).catch((error) => {
      const advice = `If "${field}" is not meant to hold files, give it another name`
      throw unusableFile(label, `cannot be read: ${clip(messageOf(error), 300)}. ${advice}`)
    })
  }
  return { ...contentOf(field, bytes, label), id: digestOf(bytes) }
}

/** Typed by content, since providers turn down a file whose stated type is wrong. */
export function contentOf(field: FileField, bytes: Buffer, label: string): Content {
  const { signatures, known } = kinds[field]
  const head = bytes.subarray(0, 1024).toString('hex')
  const [type] = Object.entries(signatures).find(([, signature]) => signature.test(head)) ?? []
  if (!type) throw unusableFile(label, `is not ${known}`)
  return { field, type, bytes }
}

export function unusableFile(label: string, problem: string): FrozenEvalError {
  return new FrozenEvalError('input', `${label} ${problem}.`)
}

/** An http(s) or `data:` URL. */
export function urlOf(file: Content | Link): string {
  return 'url' in file ? file.url : `data:${file.type};base64,${file.bytes.toString('base64')}`
}
