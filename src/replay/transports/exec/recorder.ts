import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { inScope } from '../../../run/scope.js'
import type { Send } from '../../calls/http/outgoing.js'
import { assumeClockRead } from '../../match/made/clock.js'
import type { CallScope } from '../../session/active.js'
import { refused } from '../guard.js'
import { serve } from '../node-http/serve.js'

export interface ChildRecorder {
  /** What to set each variable to, in place of its provider's URL. */
  baseUrls: Record<string, string>
  /** A proxy that lets nothing through. */
  proxy: string
  close(): void
}

/** A loopback server that only the holder of its random path can use, and only to reach `upstreams`. */
export async function openRecorder(
  scope: CallScope,
  upstreams: Record<string, URL>,
): Promise<ChildRecorder> {
  const token = randomBytes(16).toString('hex')
  const targetOf = (path = ''): URL | undefined => {
    const [, given, name = '', rest = ''] = /^\/(\w+)\/(\w+)([/?].*)?$/s.exec(path) ?? []
    const base = given === token && Object.hasOwn(upstreams, name) ? upstreams[name] : undefined
    if (!base) return undefined
    const prefix = base.origin + base.pathname.replace(/\/$/, '')
    const url = new URL(prefix + rest)
    return `${url.origin}${url.pathname}/`.startsWith(`${prefix}/`) ? url : undefined
  }
  const noteProxied = ({ headers, url = '' }: IncomingMessage): void => {
    if (headers['proxy-authorization'] !== `Basic ${btoa(`child:${token}`)}`) return
    const advice =
      "Name its base URL variable in fe.exec's baseUrls, or add the host to allowHosts."
    refused(scope, `the child process's request to ${url.replace(/\?.*/s, '')}`, advice)
  }
  const server = createServer((req, res) => {
    const url = targetOf(req.url)
    assumeClockRead()
    if (url)
      return void inScope(scope, () => serve(scope, url, req, res, send)).catch(() => res.destroy())
    noteProxied(req)
    res.writeHead(403).end()
  })
  server.on('connect', (req, socket) => {
    noteProxied(req)
    socket.on('error', () => {}).end('HTTP/1.1 403 Forbidden\r\n\r\n')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`
  return {
    baseUrls: Object.fromEntries(
      Object.keys(upstreams).map((name) => [name, `http://${host}/${token}/${name}`]),
    ),
    proxy: `http://child:${token}@${host}`,
    close: () => server.close().closeAllConnections(),
  }
}

const send: Send = ({ method, url, headers, body, signal }) => {
  // The child's own host is ours, and its encodings may be ones that fetch cannot decode.
  const kept = [...headers()].filter(([name]) => name !== 'host' && name !== 'accept-encoding')
  return fetch(url, { method, headers: kept, body, signal, redirect: 'manual' })
}
