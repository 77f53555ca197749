import { messageOf } from '../run/error.js'
import { type Content, contentOf, type Link, unusableFile } from './attachment.js'

// No provider takes more than this inside a request.
const largestMegabytes = 100

/** The file's bytes, fetched if it is a link. Errors name only the host: a link may be signed. */
export async function fetched(file: Content | Link, signal?: AbortSignal): Promise<Content> {
  if (!('url' in file)) return file
  const chunks: Uint8Array[] = []
  try {
    const response = await fetch(file.url, { signal })
    if (!response.ok) throw new Error(`HTTP ${response.status}`)
    let size = 0
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      size += chunk.length
      if (size > largestMegabytes * 1e6) throw new Error(`it is over ${largestMegabytes} MB`)
      chunks.push(chunk)
    }
  } catch (error) {
    const why = messageOf((error as Error).cause ?? error).replaceAll(file.url, 'its URL')
    const host = URL.canParse(file.url) ? new URL(file.url).host : 'its URL'
    throw unusableFile(file.label, `cannot be fetched from ${host}: ${why}`)
  }
  return contentOf(file.field, Buffer.concat(chunks), file.label)
}

export function allFetched(
  files: readonly (Content | Link)[],
  signal?: AbortSignal,
): Promise<Content[]> {
  return Promise.all(files.map((file) => fetched(file, signal)))
}

/** For a judge that fetches images itself. */
export function fetchedButImages(
  files: readonly (Content | Link)[],
  signal?: AbortSignal,
): Promise<(Content | Link)[]> {
  return Promise.all(files.map((file) => (file.field === 'images' ? file : fetched(file, signal))))
}
