import { pipeline, type Readable, type Transform } from 'node:stream'
import zlib from 'node:zlib'
import { limits } from '../../cassette/format/limits.js'
import { hasNoBody } from '../calls/http/response.js'

export type RawHeaders = Record<string, string | number | readonly string[] | undefined>

// They describe one connection or one encoding, and the body is handed on decoded.
const perHop = /^(?:connection|keep-alive|transfer-encoding|content-length|expect|:.*)$/i

type AnyHeaders = RawHeaders | Iterable<[string, unknown]> | unknown[]

/** From an object, from pairs, or from a flat list of names and values. */
export function headerPairs(raw: AnyHeaders): Iterable<[string, unknown]> {
  if (!(Symbol.iterator in raw)) return Object.entries(raw)
  if (!Array.isArray(raw) || Array.isArray(raw[0])) return raw as Iterable<[string, unknown]>
  return raw.flatMap((name, i) => (i % 2 ? [] : [[String(name), raw[i + 1]] as [string, unknown]]))
}

export function headersOf(raw: AnyHeaders): Headers {
  const headers = new Headers()
  for (const [name, value] of headerPairs(raw)) {
    if (value === undefined || perHop.test(name)) continue
    for (const one of [value].flat()) headers.append(name, String(one))
  }
  return headers
}

/** A response's headers as a client that does its own decoding must see them. */
export function plainHeaders({ headers }: Response): [string, string][] {
  return [...headers].filter(
    ([name, value]) => !perHop.test(name) && !(name === 'content-encoding' && decoders.has(value)),
  )
}

/** The same by name, with the cookies as a list. */
export function namedHeaders(response: Response): Record<string, string | string[]> {
  const cookies = response.headers.getSetCookie()
  const named = Object.fromEntries(plainHeaders(response))
  return cookies.length > 0 ? { ...named, 'set-cookie': cookies } : named
}

const decoders = new Map<string, (() => Transform) | undefined>([
  ['gzip', zlib.createUnzip],
  ['x-gzip', zlib.createUnzip],
  ['deflate', zlib.createUnzip],
  ['br', zlib.createBrotliDecompress],
  ['zstd', (zlib as { createZstdDecompress?: () => Transform }).createZstdDecompress],
])

/** Takes the encoding off the body, and its header off the headers. */
export function decoded(body: Readable, headers: Headers): Readable {
  const encoding = headers.get('content-encoding')?.toLowerCase() ?? 'identity'
  if (encoding === 'identity') return body
  const decoder = decoders.get(encoding)
  if (!decoder) {
    body.destroy()
    throw new Error(
      `A body in the encoding "${encoding}" cannot be recorded. Ask for gzip, with Accept-Encoding.`,
    )
  }
  headers.delete('content-encoding')
  return pipeline(body, decoder(), () => {})
}

export function webResponse(
  method: string,
  status: number,
  raw: RawHeaders,
  body: Readable,
  statusText?: string,
): Response {
  const headers = headersOf(raw)
  if (hasNoBody(method, status) || raw['content-length'] === '0') {
    body.resume()
    return new Response(null, { status, statusText, headers })
  }
  const source = decoded(body, headers)
  const chunks = source[Symbol.asyncIterator]()
  const stream = new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next()
      if (done) controller.close()
      else controller.enqueue(value)
    },
    cancel: () => void source.destroy(),
  })
  return new Response(stream, { status, statusText, headers })
}

/** Stops one chunk past the limit, which `exchange` then refuses. */
export async function wholeBody(
  body: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>,
): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of body) {
    chunks.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk)
    size += chunk.length
    if (size > limits.bodyBytes) break
  }
  return size > 0 ? Buffer.concat(chunks) : undefined
}

/** `fetch` wraps a connection's error; other clients expect it bare, with its `code`. */
export function bareError(error: unknown): Error {
  const { name, cause } = error as Error
  return (name === 'TypeError' && cause ? cause : error) as Error
}
