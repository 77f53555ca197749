import net from 'node:net'
import { concerns, hostPolicy, portOf } from '../calls/http/route.js'
import { watchConnection } from '../calls/tool/connections.js'
import type { CallScope } from '../session/active.js'
import { guardedScope, hasSession } from '../session/active.js'
import type { Session } from '../session/session.js'
import { patch } from './patch.js'

export const elsewhere =
  'Wrap the code that uses it in tool(), which records its result, or add the host to allowHosts.'

/** The miss for traffic that no transport can record, unless it may go out. */
export function refused(scope: CallScope, what: string, advice: string): Error | undefined {
  const { recorder } = scope
  if (recorder.refusal) return recorder.miss(recorder.refusal(what))
  const session = recorder as Session
  if (session.policy.mode === 'live' && session.mocks.llm.length === 0) return undefined
  if (inRecordedTool(scope)) return undefined
  return session.miss(`Refused ${what}: it cannot be recorded, replayed or mocked. ${advice}`)
}

/** A tool that is being recorded will not run on replay. */
export function inRecordedTool(scope: CallScope): boolean {
  const around = hasSession(scope) ? scope.recorder.log.around(scope.parent) : []
  return around.some(({ source, stored }) => source === 'recorded' && stored.kind === 'tool')
}

export function refusedConnection(
  scope: CallScope,
  host: string,
  port: string | number,
  kind: string,
): Error | undefined {
  if (hostPolicy(scope.recorder.policy, host, port) !== 'recorded') return undefined
  return refused(scope, `${kind} to ${host}:${port}`, elsewhere)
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
    if (!target) return original(...args)
    const host = typeof target.host === 'string' && target.host ? target.host : 'localhost'
    const port = target.path ? 0 : Number(target.port)
    const refusal = scope && port ? refusedConnection(scope, host, port, 'a connection') : undefined
    if (!refusal) {
      watchConnection(socket, port ? `${host}:${port}` : String(target.path ?? first))
      return original(...args)
    }
    // As a real attempt would, it queues writes and fails once its listeners are attached.
    Object.assign(socket, { connecting: true })
    process.nextTick(() => socket.destroy(refusal))
    return socket
  })
}
