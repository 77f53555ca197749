import type { StoredExchange, StoredResponse } from '../../../cassette/format/cassette.js'
import { bodyPieces } from '../../../cassette/http/body.js'
import { BodyStream } from '../http/body-stream.js'
import { networkError, responseOf } from '../http/response.js'
import { withBadJson } from './bad-json.js'
import { errorResponse } from './error-response.js'
import type { Fault } from './fault.js'

const closed = { message: 'other side closed', code: 'UND_ERR_SOCKET' }
const reset = { message: 'read ECONNRESET', code: 'ECONNRESET' }

/** Goes wrong as `fetch` would, on a call whose good answer is in `span`. */
export function wireFault(
  fault: Exclude<Fault, 'hang' | 'tool-error'>,
  span: StoredExchange,
  signal?: AbortSignal,
): Response {
  if (typeof fault === 'number') return errorResponse(span, fault)
  if (fault === 'disconnect') throw networkError('fetch failed', reset)
  const response = (fault === 'cut' ? span.response : withBadJson(span)) as StoredResponse
  const pieces = bodyPieces(response)
  const body = new BodyStream(fault === 'cut' ? firstHalf(pieces) : pieces, signal, {})
  body.end(fault === 'cut' ? networkError('terminated', closed) : undefined)
  const { status, headers } = response
  return responseOf(body.stream, { status, headers, url: span.request.url, redirected: false })
}

function firstHalf(pieces: (string | Uint8Array)[]): (string | Uint8Array)[] {
  const half = <Whole extends string | Uint8Array | unknown[]>(whole: Whole): Whole =>
    whole.slice(0, Math.floor(whole.length / 2)) as Whole
  return pieces.length > 1 ? half(pieces) : pieces.map(half)
}
