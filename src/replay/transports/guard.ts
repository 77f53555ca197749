import http2, { type ClientHttp2Session, type OutgoingHttpHeaders } from 'node:http2'
import { syncBuiltinESMExports } from 'node:module'
import net from 'node:net'
import { concerns, hostPolicy, portOf } from '../calls/http/route.js'
import type { CallScope } from '../session/active.js'
import { guardedScope } from '../session/active.js'
import type { Session } from '../session/session.js'
import { patch } from './patch.js'

const elsewhere =
  'Wrap the code that uses it in tool(), which records its result, or add the host to allowHosts.'
const overHttp1 =
  'Use HTTP/1.1. For Bedrock: new BedrockRuntimeClient({ requestHandler: new NodeHttpHandler() }), ' +
  "with NodeHttpHandler from '@smithy/node-http-handler'."

/** The miss for traffic that no transport can record, unless it may go out. */
export function refused(scope: CallScope, what: string, advice: string): Error | undefined {
  const { recorder } = scope
  if (recorder.refusal) return recorder.miss(recorder.refusal(what))
  const session = recorder as Session
  if (session.policy.mode === 'live' && session.mocks.llm.length === 0) return undefined
  // A tool that is being recorded will not run on replay.
  const { entries } = session.log
  for (let entry = entries[scope.parent ?? -1]; entry; entry = entries[entry.parent ?? -1]) {
    if (entry.source === 'recorded' && entry.stored.kind === 'tool') return undefined
  }
  return session.miss(`Refused ${what}: it cannot be recorded, replayed or mocked. ${advice}`)
}

export function refusedConnection(
  scope: CallScope,
  host: string,
  port: string | number,
  kind: string,
  advice = elsewhere,
): Error | undefined {
  if (hostPolicy(scope.recorder.policy, host, port) !== 'recorded') return undefined
  return refused(scope, `${kind} to ${host}:${port}`, advice)
}

/** The same for one request, which on loopback matters only if it may be a model call. */
export function refusedRequest(
  scope: CallScope,
  url: URL,
  kind: string,
  advice: string,
): Error | undefined {
  if (
    !concerns(scope.recorder.policy, url) ||
    hostPolicy(scope.recorder.policy, url.hostname, portOf(url)) === 'allowed'
  )
    return undefined
  return refused(scope, `${kind} to ${url.origin}${url.pathname}`, advice)
}

let vouched = false

/** Lets through a connection that is opened before the current call returns. */
export function vouchForNextConnection(): void {
  vouched = true
  queueMicrotask(() => {
    vouched = false
  })
}

/** The last line: whatever the client, it has to open a socket. */
export function guardSockets(): void {
  patch<net.Socket, unknown[]>(net.Socket.prototype, 'connect', (socket, args, original) => {
    const scope = vouched ? undefined : guardedScope()
    vouched = false
    const [first, second] = args.flat()
    const target = (typeof first === 'object' ? first : { port: first, host: second }) as {
      port?: string
      host?: unknown
      path?: string
    }
    if (!scope || target?.path || !Number(target?.port)) return original(...args)
    const host = typeof target.host === 'string' && target.host ? target.host : 'localhost'
    const refusal = refusedConnection(scope, host, Number(target.port), 'a connection')
    if (!refusal) return original(...args)
    // As a real attempt would, it queues writes and fails once its listeners are attached.
    Object.assign(socket, { connecting: true })
    process.nextTick(() => socket.destroy(refusal))
    return socket
  })

  patch<unknown, [string | URL, ...unknown[]]>(http2, 'connect', (_, args, original) => {
    const scope = guardedScope()
    const origin = URL.canParse(String(args[0])) ? new URL(args[0]) : undefined
    const refusal =
      scope &&
      origin &&
      refusedConnection(scope, origin.hostname, portOf(origin), 'an HTTP/2 connection', overHttp1)
    if (refusal) throw refusal
    const session = original(...args) as ClientHttp2Session
    if (origin) guardRequests(session, origin)
    return session
  })
  syncBuiltinESMExports()
}

/** A session may outlive the test that opened it, or lead to a model on loopback. */
function guardRequests(session: ClientHttp2Session, origin: URL): void {
  patch<unknown, [OutgoingHttpHeaders?]>(session, 'request', (_, args, original) => {
    const scope = guardedScope()
    const url = new URL(String(args[0]?.[':path'] ?? '/'), origin)
    const refusal = scope && refusedRequest(scope, url, 'an HTTP/2 request', overHttp1)
    if (refusal) throw refusal
    return original(...args)
  })
}
