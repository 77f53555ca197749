import { randomBytes, timingSafeEqual } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { misuse } from '../flags.js'
import { safe } from '../output.js'

/** By method and path. Text is sent as a page, and anything else as JSON. No path names a file. */
export type Routes = Record<string, (asked: { query: URLSearchParams; body: unknown }) => unknown>

interface Reply {
  status: number
  type?: string
  text: string
}

const largestBody = 64 * 1024
const headers = {
  'cache-control': 'no-store',
  'content-security-policy': "frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
}

export async function serve(
  routes: Routes,
  port: number,
): Promise<{ address: string; close(): void }> {
  const token = randomBytes(24).toString('hex')
  const server = createServer(async (request, response) => {
    const {
      status,
      type = 'text/plain',
      text,
    } = await answer(request, routes, token).catch(failure)
    response.writeHead(status, { ...headers, 'content-type': `${type}; charset=utf-8` }).end(text)
  })
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error) =>
    misuse(
      `Cannot listen on port ${port} (${error.code}). Name another with --port, or leave it out.`,
    ),
  )
  return {
    address: `http://127.0.0.1:${(server.address() as AddressInfo).port}/?token=${token}`,
    close: () => server.close().closeAllConnections(),
  }
}

async function answer(request: IncomingMessage, routes: Routes, token: string): Promise<Reply> {
  const { host = '', origin, authorization } = request.headers
  // Another name would be some site's own, pointed at this machine.
  const own = ['127.0.0.1', 'localhost'].map(
    (name) => new URL(`http://${name}:${request.socket.localPort}`).host,
  )
  if (!own.includes(host))
    return { status: 403, text: 'This server answers only at its own address.' }
  if (origin !== undefined && origin !== `http://${host}`)
    return { status: 403, text: 'This server answers only its own page.' }
  const [path, search] = (request.url ?? '').split('?')
  const query = new URLSearchParams(search)
  const given = Buffer.from(query.get('token') ?? authorization?.replace(/^Bearer /, '') ?? '')
  if (given.length !== token.length || !timingSafeEqual(given, Buffer.from(token)))
    return { status: 403, text: 'Open the address that frozen-eval view printed, with its token.' }

  const route = routes[`${request.method} ${path}`]
  if (!route) return { status: 404, text: 'There is nothing here.' }
  const value = route({
    query,
    body: request.method === 'POST' ? await bodyOf(request) : undefined,
  })
  return typeof value === 'string'
    ? { status: 200, type: 'text/html', text: value }
    : { status: 200, type: 'application/json', text: JSON.stringify(value ?? null) }
}

async function bodyOf(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of request) {
    size += chunk.length
    if (size <= largestBody) chunks.push(chunk)
  }
  if (size > largestBody) misuse(`The request is over ${largestBody / 1024} KB.`)
  try {
    return JSON.parse(Buffer.concat(chunks).toString())
  } catch {
    return misuse('The request is not JSON.')
  }
}

function failure(error: unknown): Reply {
  const theirs = error instanceof FrozenEvalError && error.code === 'usage'
  return { status: theirs ? 400 : 500, text: safe(messageOf(error)) }
}
