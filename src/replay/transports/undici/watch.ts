import { type Channel, channel } from 'node:diagnostics_channel'
import type { Socket } from 'node:net'
import { currentScope } from '../../../run/scope.js'
import type { CallScope } from '../../session/active.js'
import { guardedScope } from '../../session/active.js'
import { refusedRequest, vouchForNextConnection } from '../guard.js'
import { caller, noteCaller } from '../node-http/own-server.js'
import { guardFrames, socketUrl } from '../websocket/route.js'

interface Message {
  request: { origin: string; path: string; upgrade?: unknown }
  socket: Socket
  connectParams: { protocol: string; host: string }
}

const advice =
  "Its dispatcher is out of frozen-eval's reach. Import undici at the top of the test file, " +
  "give a Client's or a Pool's request its origin, or use the global fetch, which takes a dispatcher too."

/** Sees what any copy of undici is about to send, even on a socket that an earlier test opened. */
export function watchUndici(): void {
  const seen = new WeakMap<object, { scope: CallScope; refusal?: Error }>()
  const reached = new Set<string>()
  listen('undici:request:create', ({ request }) => {
    const scope = guardedScope()
    const origin = String(request.origin).replace(/\/$/, '')
    const url = scope && URL.canParse(origin + request.path) && new URL(origin + request.path)
    const refusal =
      scope && url ? refusedRequest(scope, url, 'an undici request', advice) : undefined
    const from = caller()
    if (from) seen.set(request, { scope: from, refusal })
    if (!refusal) reached.add(origin)
  })
  // After an abort undici connects again by itself, in whichever scope aborted. That is no new call,
  // and whatever is later sent over the connection is checked below.
  listen('undici:client:beforeConnect', ({ connectParams: { protocol, host } }) => {
    if (reached.has(`${protocol}//${host}`)) vouchForNextConnection()
  })
  listen('undici:client:sendHeaders', ({ request, socket }) => {
    const { origin, path, upgrade } = request
    const url =
      Boolean(upgrade) && !currentScope()?.direct && socketUrl(new URL(path, origin), upgrade)
    if (url) guardFrames(socket, url)
    const found = seen.get(request)
    if (found?.refusal) socket.destroy(found.refusal)
    else if (found) noteCaller(socket, found.scope)
  })
}

const key = Symbol.for('frozen-eval.listener')

/** Takes the place of an earlier copy's listener. */
function listen(name: string, listener: (message: Message) => void): void {
  const target: Channel & { [key]?: (message: unknown) => void } = channel(name)
  const earlier = target[key]
  target[key] = listener as (message: unknown) => void
  target.subscribe(target[key])
  if (earlier) target.unsubscribe(earlier)
}
