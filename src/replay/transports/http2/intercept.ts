import http2, {
  type ClientHttp2Session,
  type ClientHttp2Stream,
  type SecureClientSessionOptions,
} from 'node:http2'
import { currentScope, inScope } from '../../../run/scope.js'
import { concerns, hostPolicy, portOf } from '../../calls/http/route.js'
import { type CallScope, guardedScope } from '../../session/active.js'
import { refusedConnection } from '../guard.js'
import { headerPairs } from '../node-streams.js'
import { patch } from '../patch.js'
import { Link, type RequestArgs } from './link.js'

type Connect = (...args: unknown[]) => ClientHttp2Session

/** A session may outlive the test that opened it, so each request is routed on its own. */
export function interceptHttp2(): void {
  patch<unknown, [string | URL, ...unknown[]]>(http2, 'connect', (_, args, original) => {
    const [authority, ...rest] = args
    if (!URL.canParse(String(authority))) return original(...args)
    const origin = new URL(authority)
    const options = (rest.find((arg) => typeof arg === 'object') ??
      {}) as SecureClientSessionOptions
    // A client such as undici, sending for us over a socket of its own.
    if (options.createConnection && currentScope()?.direct) return original(...args)
    const connect = (more?: object): ClientHttp2Session =>
      (original as Connect)(authority, { ...options, ...more })
    const real = connectsAtOnce(origin, options) ? connect() : undefined
    const link = new Link(connect, real, options.createConnection !== undefined)
    const listener = rest.find((arg) => typeof arg === 'function')
    if (listener) link.session.once('connect', listener as () => void)
    patch<unknown, RequestArgs>(link.session, 'request', (__, given) => route(link, origin, given))
    return link.session
  })
}

/** Otherwise its requests may all be replayed, and it connects when one of them is not. */
function connectsAtOnce(origin: URL, { createConnection }: SecureClientSessionOptions): boolean {
  const scope = guardedScope()
  if (!scope) return currentScope() !== undefined || createConnection !== undefined
  const host = hostPolicy(scope.recorder.policy, origin.hostname, portOf(origin))
  return host === 'allowed' || (host === 'local' && createConnection !== undefined)
}

function route(link: Link, origin: URL, args: RequestArgs): ClientHttp2Stream {
  const scope = guardedScope()
  if (!scope) return link.pass(args)
  const { ':method': method, ':path': path = '/' } = Object.fromEntries(headerPairs(args[0] ?? {}))
  if (method === 'CONNECT') {
    const refusal = refusedConnection(scope, origin.hostname, portOf(origin), 'an HTTP/2 tunnel')
    if (refusal) throw refusal
    return link.pass(args)
  }
  const url = new URL(String(path).startsWith('/') ? origin.origin + path : origin.origin)
  return concerns(scope.recorder.policy, url)
    ? intercepted(link, scope, url, args)
    : link.pass(args)
}

function intercepted(link: Link, scope: CallScope, url: URL, args: RequestArgs): ClientHttp2Stream {
  const client = link.intercept(args, (received) =>
    inScope(scope, async () => {
      const { serve } = await import('./serve.js')
      await serve(scope, url, received, (...sent) => link.send(sent))
    }),
  )
  // Its events would otherwise run in the scope of whichever test made the session.
  patch(client, 'emit', (_, given, emit) => inScope(scope, () => emit(...given)))
  return client
}
