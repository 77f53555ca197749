import http, { type IncomingMessage, type RequestOptions } from 'node:http'
import { inScope } from '../../../run/scope.js'
import type { Outgoing } from '../../calls/http/outgoing.js'
import { responseOf } from '../../calls/http/response.js'
import type { CallScope } from '../../session/active.js'
import { webResponse } from '../node-streams.js'
import { madeFor } from './made.js'

export const madeHeader = 'x-frozen-eval-made'
/** On a relay's answer: the request failed, and the body says why. */
export const failedHeader = 'x-frozen-eval-failed'

/** Who is calling, as far as the calling process can tell. */
export interface Caller {
  child?: string
  /** The client's port of the request that a server is handling. */
  port?: number
}

export interface RemoteScope extends CallScope, Caller {}

export function askRelay(
  scope: RemoteScope,
  address: string,
  query: Record<string, string> = {},
  { body, ...options }: RequestOptions & { body?: string | Uint8Array } = {},
): Promise<IncomingMessage> {
  const search = new URLSearchParams({ ...query, child: scope.child ?? '', port: `${scope.port}` })
  // An agent of its own: no proxy, and no idle socket to keep a child alive.
  const all = { method: 'POST', agent: new http.Agent(), ...options }
  return inScope(
    { recorder: scope.recorder, direct: true },
    () =>
      new Promise((resolve, reject) => {
        http.request(`${address}?${search}`, all, resolve).on('error', reject).end(body)
      }),
  )
}

export const textOf = async (message: IncomingMessage): Promise<string> =>
  Buffer.concat(await message.toArray()).toString()

/** Has the process behind `relay` answer a request. Rejects as `fetch` would. */
export async function forwardTo(
  relay: string,
  scope: RemoteScope,
  request: Outgoing,
): Promise<Response> {
  const { method, url, body, signal } = request
  const headers = {
    ...Object.fromEntries(request.headers()),
    'content-length': Buffer.byteLength(body ?? ''),
    [madeHeader]: madeFor(request),
  }
  const options = { method, headers, body, signal }
  const res = await askRelay(scope, `${relay}/call`, { url: url.href }, options).catch((cause) => {
    throw signal?.aborted ? signal.reason : new TypeError('fetch failed', { cause })
  })
  if (res.headers[failedHeader]) {
    const { message, code } = JSON.parse(await textOf(res))
    throw new TypeError('fetch failed', { cause: Object.assign(new Error(message), { code }) })
  }
  const { statusCode: status = 200, statusMessage: statusText } = res
  const answer = webResponse(method, status, res.headers, res, statusText)
  const head = { status, statusText, headers: answer.headers, url: url.href, redirected: false }
  return responseOf(answer.body, head)
}
