// Not @mswjs/interceptors, which every test file would have to load, and which shares one
// interceptor with msw, so that neither could come first.

import http, { type Agent, type ClientRequest, type RequestOptions } from 'node:http'
import { syncBuiltinESMExports } from 'node:module'
import { currentScope } from '../../../run/scope.js'
import type { Send } from '../../calls/http/outgoing.js'
import { concerns, portOf } from '../../calls/http/route.js'
import type { CallScope } from '../../session/active.js'
import { guardedScope } from '../../session/active.js'
import { refusedConnection } from '../guard.js'
import { interceptHttp2 } from '../http2/intercept.js'
import { MemorySocket } from '../memory-socket.js'
import { bareError, webResponse } from '../node-streams.js'
import { patch } from '../patch.js'
import { exchangeUnlessMocked } from '../socket-mocks.js'
import { concernsSocket, guardFrames, socketUrl } from '../websocket/route.js'
import { caller, noteCaller } from './own-server.js'
import { serve } from './serve.js'
import { giveSocketsAnAgent } from './socket-agent.js'

/** Every request of node:http and node:https asks an agent for a socket, and may get one of ours. */
export function interceptHttp(): void {
  patch<Agent, [ClientRequest, RequestOptions]>(
    http.Agent.prototype,
    'addRequest',
    (agent, args, original) => {
      const [req, options] = args
      const scope = guardedScope()
      const upgrade = req.getHeader('upgrade')
      const from = caller()
      const url = (from || upgrade) && !options.socketPath && urlOf(req, options)
      if (!url) return original(...args)
      let connect: Connect | undefined
      try {
        connect = scope && connector(scope, url, req)
      } catch (refusal) {
        return Reflect.apply(req.onSocket, req, [undefined, refusal])
      }
      if (!connect) {
        const asSocket = socketUrl(url, upgrade)
        if (asSocket && !currentScope()?.direct)
          req.once('socket', (socket) => guardFrames(socket, asSocket))
        if (from) req.once('socket', (socket) => noteCaller(socket, from))
        return original(...args)
      }
      if (!('customAgent' in agent))
        return void req.onSocket(connect({ ...options, agent }) as never)
      // The agent of msw or nock, made for this one request. What they pass on comes to us.
      const real = { ...options, agent: agent.customAgent as Agent | undefined }
      agent.customAgent = Object.assign(new http.Agent(), { createConnection: () => connect(real) })
      return original(...args)
    },
  )
  giveSocketsAnAgent()
  interceptHttp2()
  syncBuiltinESMExports()
}

/** Takes the options for the real request, if one is needed. */
type Connect = (real: RequestOptions) => MemorySocket

/** How to connect a request that is ours to answer. Throws if it may not go out at all. */
function connector(scope: CallScope, url: URL, req: ClientRequest): Connect | undefined {
  const upgrade = req.getHeader('upgrade')
  const asSocket = socketUrl(url, upgrade)
  if (asSocket)
    return concernsSocket(scope, asSocket)
      ? (real) => connectSocket(scope, asSocket, req, real)
      : undefined
  if (req.method === 'CONNECT' || upgrade) {
    const refusal = refusedConnection(scope, url.hostname, portOf(url), 'a tunnel')
    if (refusal) throw refusal
    return undefined
  }
  return concerns(scope.recorder.policy, url) ? (real) => connect(scope, url, req, real) : undefined
}

function connectSocket(
  scope: CallScope,
  url: URL,
  req: ClientRequest,
  options: RequestOptions,
): MemorySocket {
  const [near, far] = MemorySocket.pair()
  import('../websocket/over-node-http.js')
    .then(({ upgradeOverNodeHttp }) => upgradeOverNodeHttp(scope, url, req, options, far))
    .catch((error) => near.destroy(bareError(error)))
  return near
}

/** Through a proxy, the path is the whole URL. */
function urlOf(
  { method, protocol, host, path }: ClientRequest,
  { port }: RequestOptions,
): URL | undefined {
  const name = host.includes(':') && !host.startsWith('[') ? `[${host}]` : host
  const direct = `${protocol}//${name}${port ? `:${port}` : ''}${path}`
  const text = method === 'CONNECT' ? `http://${path}` : path.startsWith('/') ? direct : path
  return URL.canParse(text) ? new URL(text) : undefined
}

function connect(
  scope: CallScope,
  url: URL,
  req: ClientRequest,
  options: RequestOptions,
): MemorySocket {
  const [near, far] = MemorySocket.pair()
  const server = http.createServer(
    { maxHeaderSize: 2 ** 20, requireHostHeader: false },
    (incoming, res) => {
      serve(scope, url, incoming, res, sender(req, url, options), exchangeUnlessMocked).catch(
        (error) => near.destroy(bareError(error)),
      )
    },
  )
  server.emit('connection', far)
  return near
}

/** Sends with the app's own agent and options, so that its proxy and certificates apply. */
function sender({ protocol, path }: ClientRequest, original: URL, options: RequestOptions): Send {
  return async ({ method, url, headers, body, signal }) => {
    const { request } = protocol === 'https:' ? (await import('node:https')).default : http
    const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) }
    const target =
      url.href === original.href
        ? path
        : path.startsWith('/')
          ? url.pathname + url.search
          : url.href
    const all = {
      ...options,
      protocol,
      method,
      path: target,
      signal,
      headers: { ...Object.fromEntries(headers()), ...length },
    }
    const res = await new Promise<http.IncomingMessage>((resolve, reject) => {
      request(all, resolve).on('error', reject).end(body)
    })
    return webResponse(method, res.statusCode ?? 200, res.headers, res, res.statusMessage)
  }
}
