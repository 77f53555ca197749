import { createHash } from 'node:crypto'
import type { Duplex } from 'node:stream'
import type { Outgoing } from '../../calls/http/outgoing.js'
import { openSocket } from '../../calls/socket/open.js'
import type { CallScope } from '../../session/active.js'
import { headersOf, type RawHeaders } from '../node-streams.js'
import { Connection } from './connection.js'

/** What differs between one WebSocket client and another. */
export interface Client {
  url: URL
  headers: Headers
  signal: AbortSignal
  /** Makes the real handshake. A `Response` is the server's no. */
  upgrade(request: Outgoing): Promise<{ headers: RawHeaders; socket: Duplex } | Response>
  /** Ends the app's handshake with these headers, and gives the server's end of its connection. */
  switchProtocols(headers: Record<string, string>): Duplex
}

/** Stands in for the server of a WebSocket. Resolves to a response if that said no. */
export function serve(scope: CallScope, client: Client): Promise<Response | undefined> {
  const { url, headers, signal } = client
  // Frames are read as they pass, so none may be compressed.
  headers.delete('sec-websocket-extensions')
  headers.delete('upgrade')
  const accept = createHash('sha1')
    .update(`${headers.get('sec-websocket-key')}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
    .digest('base64')
  return openSocket(
    scope,
    { method: 'GET', url, headers: () => headers, signal },
    async (request) => {
      const answer = await client.upgrade(request)
      if (answer instanceof Response) return answer
      return { headers: headersOf(answer.headers), server: new Connection(answer.socket, 'client') }
    },
    (given) => {
      const switched = { upgrade: 'websocket', connection: 'Upgrade' }
      const far = client.switchProtocols({ ...given, ...switched, 'sec-websocket-accept': accept })
      return new Connection(far, 'server')
    },
  )
}
