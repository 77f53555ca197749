import type { OutgoingHttpHeaders, ServerHttp2Stream } from 'node:http2'
import { Readable } from 'node:stream'
import { exchange } from '../../calls/http/exchange.js'
import type { Outgoing } from '../../calls/http/outgoing.js'
import type { CallScope } from '../../session/active.js'
import { elsewhere, refusedRequest } from '../guard.js'
import { bareError, decoded, headersOf, namedHeaders, wholeBody } from '../node-streams.js'
import type { Received } from './link.js'
import { type Open, resetCode, send } from './send.js'
import { upload } from './upload.js'

const twoWay = 'an HTTP/2 request that stays open for its reply (a two-way stream)'

/** Answers a request that was meant for `url`. Rejects where the stream should fail. */
export async function serve(
  scope: CallScope,
  url: URL,
  received: Received,
  open: Open,
): Promise<void> {
  const { stream } = received
  if (stream.closed) return
  const gone = new AbortController()
  stream.once('close', () => gone.abort())
  if (received.headers.expect === '100-continue') stream.additionalHeaders({ ':status': 100 })
  const { chunks, ended } = await upload(scope, received)
  if (stream.closed) return
  const headers = headersOf(received.headers)
  const trailers = {}
  const request: Outgoing = {
    method: received.headers[':method'] ?? 'GET',
    url,
    headers: () => headers,
    signal: gone.signal,
    trailers,
  }
  try {
    let response: Response
    if (ended) {
      request.body = await wholeBody(decoded(Readable.from(chunks), headers))
      response = await exchange(scope, request, (out) => send(open, received, out, chunks))
    } else {
      const refusal = refusedRequest(scope, url, twoWay, elsewhere)
      if (refusal) throw refusal
      response = await send(open, received, request, chunks, stream)
    }
    await respond(stream, response, trailers)
  } catch (error) {
    if (stream.closed) return
    const code = resetCode(bareError(error))
    if (code === undefined) throw error
    stream.close(code)
  }
}

async function respond(
  stream: ServerHttp2Stream,
  response: Response,
  trailers: OutgoingHttpHeaders,
): Promise<void> {
  const head: OutgoingHttpHeaders = { ...namedHeaders(response), ':status': response.status }
  // What HTTP/1.1 allowed when it was recorded, and HTTP/2 does not.
  for (const name of ['upgrade', 'te', 'http2-settings', 'proxy-connection']) delete head[name]
  const endStream = response.body === null
  // Holding the end back for trailers also keeps a reset from looking like a whole reply.
  stream.respond(head, { endStream, waitForTrailers: !endStream, sendDate: false } as object)
  if (!response.body) return
  for await (const chunk of response.body) {
    // One piece at a time, so that a failure after it cannot overtake it.
    await new Promise((written) => {
      stream.once('close', written)
      stream.write(chunk, () => written(stream.off('close', written)))
    })
  }
  stream.once('wantTrailers', () => stream.sendTrailers(trailers))
  stream.end()
}
