import type { Duplex } from 'node:stream'
import { Readable } from 'node:stream'
import type { CallScope } from '../../session/active.js'
import { MemorySocket } from '../memory-socket.js'
import { headersOf, type RawHeaders, webResponse } from '../node-streams.js'
import type { Handler, Upgrade } from '../undici/handler.js'
import { type Client, serve } from './serve.js'

type Dispatch = (sent: { path: string; headers: object }, handler: Handler) => void

/** Answers an upgrade request of undici, as its WebSocket and the global one make. */
export function upgradeOverUndici(
  scope: CallScope,
  { url, headers, signal }: Pick<Client, 'url' | 'headers' | 'signal'>,
  upgraded: Upgrade,
  dispatch: Dispatch,
  newer: boolean,
): Promise<Response | undefined> {
  return serve(scope, {
    url,
    headers,
    signal,
    upgrade: (request) =>
      new Promise((resolve, reject) => {
        const path = request.url.pathname + request.url.search
        const handler = handlerFor(signal, resolve, reject)
        dispatch({ path, headers: Object.fromEntries(request.headers()) }, handler[newer ? 1 : 0])
      }),
    switchProtocols(given) {
      const [near, far] = MemorySocket.pair()
      upgraded(given, near)
      return far
    },
  })
}

/** In both of undici's styles, the older first. `dispatcher.upgrade()` would lose a refusal's status. */
function handlerFor(
  signal: AbortSignal,
  resolve: (answer: Awaited<ReturnType<Client['upgrade']>>) => void,
  reject: (error: Error) => void,
): [Handler, Handler] {
  const body = new Readable({ read() {} }).on('error', () => {})
  const abortWith = (abort: (reason: unknown) => void): void =>
    signal.addEventListener('abort', () => abort(signal.reason))
  const refuse = (status: number, headers: object, statusText: string): void =>
    resolve(webResponse('GET', status, headers as RawHeaders, body, statusText))
  const agree = (headers: object, socket: Duplex): void =>
    resolve({ headers: headers as RawHeaders, socket })
  const fail = (error: Error): void => {
    body.destroy(error)
    reject(error)
  }
  return [
    {
      onConnect: abortWith,
      onUpgrade: (_, raw, socket) => agree(named(raw), socket),
      onHeaders: (status, raw, _, statusText) => refuse(status, named(raw), statusText),
      onData: (chunk) => body.push(chunk) || true,
      onComplete: () => body.push(null),
      onError: fail,
    },
    {
      onRequestStart: (controller) => abortWith((reason) => controller.abort(reason)),
      onRequestUpgrade: (_, __, headers, socket) => agree(headers, socket),
      onResponseStart: (_, status, headers, statusText) => refuse(status, headers, statusText),
      onResponseData: (_, chunk) => body.push(chunk),
      onResponseEnd: () => body.push(null),
      onResponseError: (_, error) => fail(error),
    },
  ]
}

const named = (raw: Buffer[]): RawHeaders => Object.fromEntries(headersOf(raw))
