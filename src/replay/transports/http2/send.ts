import { type ClientHttp2Stream, constants, type IncomingHttpHeaders } from 'node:http2'
import { Readable } from 'node:stream'
import type { Outgoing } from '../../calls/http/outgoing.js'
import { headersOf, webResponse } from '../node-streams.js'
import type { Received, RequestArgs } from './link.js'

/** Opens a stream to the real server. */
export type Open = (...args: RequestArgs) => ClientHttp2Stream

// A reset is stored as an error's `code`. Each name's place here is its number on the wire.
const resets = (
  'NO_ERROR PROTOCOL_ERROR INTERNAL_ERROR FLOW_CONTROL_ERROR SETTINGS_TIMEOUT STREAM_CLOSED ' +
  'FRAME_SIZE_ERROR REFUSED_STREAM CANCEL COMPRESSION_ERROR CONNECT_ERROR ENHANCE_YOUR_CALM ' +
  'INADEQUATE_SECURITY HTTP_1_1_REQUIRED'
)
  .split(' ')
  .map((name) => `NGHTTP2_${name}`)

/** The code to reset a stream with, if that is how this error came about. */
export function resetCode(error: unknown): number | undefined {
  const code = resets.indexOf((error as { code?: string } | undefined)?.code ?? '')
  return code < 0 ? undefined : code
}

function resetError({ rstCode }: ClientHttp2Stream): Error {
  const code = resets[rstCode] ?? 'NGHTTP2_INTERNAL_ERROR'
  return Object.assign(new Error(`The server reset the stream (${code}).`), { code })
}

/** Sends the app's own bytes and headers, which it may have signed. `rest` is a body still to come. */
export async function send(
  open: Open,
  received: Received,
  { method, url, headers, signal, trailers }: Outgoing,
  chunks: Buffer[],
  rest?: Readable,
): Promise<Response> {
  const endStream = chunks.length === 0 && !rest && !received.trailers
  const stream = open(
    {
      ...received.headers,
      ...Object.fromEntries(headers()),
      ':path': url.pathname + url.search,
      expect: undefined,
    },
    { endStream, waitForTrailers: received.trailers !== undefined },
  )
  stream.once('wantTrailers', () => stream.sendTrailers(received.trailers ?? {}))
  stream.once('trailers', (got) =>
    Object.assign(trailers ?? {}, Object.fromEntries(headersOf(got))),
  )
  signal?.addEventListener('abort', () => stream.close(constants.NGHTTP2_CANCEL))
  for (const chunk of chunks) stream.write(chunk)
  if (rest) rest.pipe(stream)
  else stream.end()

  // Read as it comes: what a stream still holds when it is reset would be lost.
  const body = new Readable({ read() {} })
  let failure: Error | undefined
  let whole = false
  stream.on('error', (error: NodeJS.ErrnoException) => {
    failure = error.code === 'ERR_HTTP2_STREAM_ERROR' ? resetError(stream) : error
  })
  stream.on('data', (chunk) => body.push(chunk))
  stream.once('end', () => {
    // Node ends a cancelled stream as it does a whole one.
    whole = !stream.rstCode
    if (whole) body.push(null)
  })
  const head = await new Promise<IncomingHttpHeaders>((resolve, reject) => {
    stream.once('response', resolve).once('close', () => {
      if (!whole) failure ??= resetError(stream)
      reject(failure ?? resetError(stream))
      if (!whole) body.push(null)
    })
  })
  async function* pieces(): AsyncGenerator<Buffer> {
    yield* body
    if (!whole) throw failure
  }
  return webResponse(method, Number(head[':status']), head, Readable.from(pieces()))
}
