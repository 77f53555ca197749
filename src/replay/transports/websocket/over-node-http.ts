import http, { type ClientRequest, type IncomingMessage, type RequestOptions } from 'node:http'
import type { Duplex } from 'node:stream'
import type { CallScope } from '../../session/active.js'
import { headersOf, plainHeaders, webResponse } from '../node-streams.js'
import { type Client, serve } from './serve.js'

/** Answers an upgrade request of node:http, as the `ws` package makes. `far` is the server's end. */
export async function upgradeOverNodeHttp(
  scope: CallScope,
  url: URL,
  req: ClientRequest,
  options: RequestOptions,
  far: Duplex,
): Promise<void> {
  const gone = new AbortController()
  const abort = (): void => gone.abort()
  far.once('close', abort)
  const incoming = await new Promise<IncomingMessage>((resolve) => {
    const limits = { maxHeaderSize: 2 ** 20, requireHostHeader: false }
    http.createServer(limits).once('upgrade', resolve).emit('connection', far)
  })
  const writeHead = (status: string, headers: string[][]): void => {
    const lines = headers.map(([name, value]) => `${name}: ${value}\r\n`)
    far.off('close', abort).write(`HTTP/1.1 ${status}\r\n${lines.join('')}\r\n`, 'latin1')
  }
  const response = await serve(scope, {
    url,
    headers: headersOf(incoming.headers),
    signal: gone.signal,
    upgrade: upgrader(req, options),
    switchProtocols(headers) {
      writeHead('101 Switching Protocols', Object.entries(headers))
      return far
    },
  })
  if (!response) return
  const body = Buffer.from(await response.arrayBuffer())
  const length = ['content-length', String(body.length)]
  writeHead(`${response.status} ${response.statusText}`, [...plainHeaders(response), length])
  far.end(body)
}

/** Connects with the app's own agent and options, so that its proxy and certificates apply. */
function upgrader({ protocol, path }: ClientRequest, options: RequestOptions): Client['upgrade'] {
  return async ({ url, headers, signal }) => {
    const { request } = protocol === 'https:' ? (await import('node:https')).default : http
    const all = {
      ...options,
      protocol,
      path: path.startsWith('/') ? url.pathname + url.search : url.href.replace(/^ws/, 'http'),
      signal,
      headers: { ...Object.fromEntries(headers()), connection: 'Upgrade', upgrade: 'websocket' },
    }
    return new Promise((resolve, reject) => {
      request(all, (res) => {
        try {
          resolve(webResponse('GET', res.statusCode ?? 200, res.headers, res, res.statusMessage))
        } catch (error) {
          reject(error)
        }
      })
        .on('upgrade', (res, socket, head) => {
          socket.setTimeout(0).setNoDelay().unshift(head)
          resolve({ headers: res.headers, socket })
        })
        .on('error', reject)
        .end()
    })
  }
}
