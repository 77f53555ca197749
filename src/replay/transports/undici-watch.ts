import { type Channel, channel } from 'node:diagnostics_channel'
import type { Socket } from 'node:net'
import type { SessionScope } from '../active.js'
import { guardedScope } from '../route.js'
import { refusedRequest } from './guard.js'
import { noteCaller } from './own-server.js'

interface Message {
  request: { origin: string; path: string }
  socket: Socket
}

const advice =
  "Its dispatcher is out of frozen-eval's reach. Import undici at the top of the test file, or " +
  'use the global fetch, which takes a dispatcher too.'

/** Sees what any copy of undici is about to send, even on a socket that an earlier test opened. */
export function watchUndici(): void {
  const seen = new WeakMap<object, { scope: SessionScope; refusal?: Error }>()
  listen('undici:request:create', ({ request }) => {
    const scope = guardedScope()
    const url = `${request.origin}`.replace(/\/$/, '') + request.path
    if (!scope || !URL.canParse(url)) return
    seen.set(request, {
      scope,
      refusal: refusedRequest(scope, new URL(url), 'an undici request', advice),
    })
  })
  listen('undici:client:sendHeaders', ({ request, socket }) => {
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
