import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { messageOf } from '../../../run/error.js'
import { inScope } from '../../../run/scope.js'
import type { Send } from '../../calls/http/outgoing.js'
import type { CallScope } from '../../session/active.js'
import { serve } from '../node-http/serve.js'
import { bareError } from '../node-streams.js'
import { type Caller, failedHeader, madeHeader, textOf } from './ask.js'
import { adoptMade } from './made.js'

export interface RelayOwner {
  scopeOf(caller: Caller): CallScope | undefined
  /** Answers a request to one of its own routes. */
  handle(route: string, query: URLSearchParams, res: ServerResponse): void
}

/** A loopback server where other processes put their calls. Only the holder of its URL can use it. */
export async function openRelay(owner: RelayOwner): Promise<string> {
  const token = randomBytes(16).toString('hex')
  const server = createServer({ maxHeaderSize: 2 ** 20 }, (req, res) => {
    if (!req.url?.startsWith(`/${token}/`)) return void res.writeHead(403).end()
    answer(owner, req.url.slice(token.length + 2), req, res).catch((thrown) => {
      if (res.headersSent) return void res.destroy()
      const error = bareError(thrown) as Error & { code?: string }
      res.writeHead(502, { [failedHeader]: 'true', 'x-should-retry': 'false' })
      res.end(JSON.stringify({ message: messageOf(error), code: error.code }))
    })
  })
  server.on('connection', (socket) => socket.unref())
  await once(server.listen(0, '127.0.0.1').unref(), 'listening')
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}`
}

async function answer(
  owner: RelayOwner,
  path: string,
  req: IncomingMessage,
  res: ServerResponse,
): Promise<void> {
  const [, child, base, rest = ''] = /^base\/([^/]*)\/([\w-]+)([/?].*)?$/s.exec(path) ?? []
  const { pathname: route, searchParams: query } = new URL(path, 'http://relay.invalid')
  if (!base && route !== '/call' && route !== '/refused') return owner.handle(route, query, res)
  const port = Number(query.get('port')) || undefined
  const scope = owner.scopeOf(base ? { child } : { child: query.get('child') ?? '', port })
  if (!scope) throw new Error('No test file is running.')
  if (route === '/refused') {
    scope.recorder.miss(await textOf(req))
    return void res.end()
  }
  const target = base
    ? Buffer.from(base, 'base64url').toString().replace(/\/$/, '') + rest
    : (query.get('url') ?? '')
  adoptMade(req.headers[madeHeader] as string | undefined)
  delete req.headers[madeHeader]
  const relayed = { ...scope, relayed: true }
  await inScope(relayed, () => serve(relayed, new URL(target), req, res, send))
}

const send: Send = ({ method, url, headers, body, signal }) => {
  // The caller's own host is ours, and its encodings may be ones that fetch cannot decode.
  const kept = [...headers()].filter(([name]) => name !== 'host' && name !== 'accept-encoding')
  return fetch(url, { method, headers: kept, body, signal })
}
