import http, { type IncomingMessage, type ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { currentScope, inScope, singleton } from '../../../run/scope.js'
import { type CallScope, guardedScope } from '../../session/active.js'
import { patch } from '../patch.js'

/** By the local port of a client's socket: whose request it carries now. */
const callers = singleton('callers', () => new Map<number | undefined, CallScope>())

export function callerOn(port: number): CallScope | undefined {
  return callers.get(port)
}

/** Whose request is made now. One that only looked like a model call is being sent on by us. */
export function caller(): CallScope | undefined {
  const own = currentScope() as CallScope | undefined
  return own?.direct ? { recorder: own.recorder } : guardedScope()
}

export function noteCaller(socket: Socket, scope: CallScope): void {
  if (socket.connecting)
    return void socket.prependOnceListener('connect', () => noteCaller(socket, scope))
  const port = socket.localPort
  if (port === undefined) return
  if (!callers.has(port)) socket.once('close', () => callers.delete(port))
  callers.set(port, scope)
}

/** A server in this process handles a test's request in that test's scope, so its calls land there. */
export function followOwnServers(): void {
  patch<unknown, [string, IncomingMessage, ServerResponse]>(
    http.Server.prototype,
    'emit',
    (_, args, original) => {
      const [event, req] = args
      const scope = event === 'request' ? callers.get(req.socket?.remotePort) : undefined
      if (!scope || ['ended', 'closed'].includes(scope.recorder.state)) return original(...args)
      patch(req, 'emit', (__, given, emit) => inScope(scope, () => emit(...given)))
      return inScope(scope, () => original(...args))
    },
  )
}
