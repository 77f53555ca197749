import type { Duplex } from 'node:stream'
import { socketApi } from '../../../providers/sockets/path.js'
import { hostPolicy, portOf } from '../../calls/http/route.js'
import { type CallScope, guardedScope, hasSession } from '../../session/active.js'
import { inRecordedTool, refused } from '../guard.js'
import { patch } from '../patch.js'
import { frameHead, opcodes } from './frame-head.js'

/** The URL of an upgrade request as its WebSocket has it, if it is a WebSocket's. */
export function socketUrl(url: URL, upgrade: unknown): URL | undefined {
  return /^websocket$/i.test(String(upgrade)) ? new URL(url.href.replace(/^http/, 'ws')) : undefined
}

const hostOf = ({ recorder }: CallScope, url: URL): ReturnType<typeof hostPolicy> =>
  hostPolicy(recorder.policy, url.hostname, portOf(new URL(url.href.replace(/^ws/, 'http'))))

/** Whether a transport must hand this socket to `serve`. Throws if it may not open at all. */
export function concernsSocket(scope: CallScope, url: URL): boolean {
  const host = hostOf(scope, url)
  if (host === 'allowed') return hasSession(scope) && socketApi(url) !== undefined
  // A tool's own socket, such as a database's, may well be kept for the next test.
  if (!socketApi(url) && (host === 'local' || inRecordedTool(scope))) return false
  if (!hasSession(scope) || scope.recorder.policy.mode !== 'live' || scope.recorder.refusal)
    return true
  const advice = 'mockLLM does not answer sockets: record this one with withCassette().'
  const refusal = refused(scope, `a WebSocket to ${url.origin}${url.pathname}`, advice)
  if (refusal) throw refusal
  return socketApi(url) !== undefined
}

/** A socket that was opened with no cassette must not carry a later test's frames past its own. */
export function guardFrames(socket: Duplex, url: URL): void {
  let remaining = 0
  patch<Duplex, [unknown]>(socket, 'write', (_, args, original) => {
    const [chunk] = args
    if (!Buffer.isBuffer(chunk)) return original(...args)
    // Clients write a frame's head in one piece, and its payload with it or after it.
    const head = remaining > 0 ? undefined : frameHead(chunk)
    remaining += (head ? head.size + head.length : 0) - chunk.length
    const scope = head && head.opcode < opcodes.close ? guardedScope() : undefined
    const host = scope && hostOf(scope, url)
    const refusal =
      scope &&
      (host === 'recorded' || (host === 'local' && socketApi(url))) &&
      refused(
        scope,
        `a frame on a WebSocket to ${url.origin}${url.pathname} that was open before the cassette`,
        'Open the socket inside the test, or add the host to allowHosts.',
      )
    if (!refusal) return original(...args)
    socket.destroy()
    return false
  })
}
