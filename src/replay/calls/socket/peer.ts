import type { Message } from '../../../cassette/socket/frames.js'
import type { Outgoing } from '../http/outgoing.js'

/** One end of an open WebSocket, as every transport hands it over: the app, or the real server. */
export interface Peer {
  /** Takes the place of any earlier listener. A close comes once, and last. */
  listen(listener: (message: Message) => void): void
  send(message: Message): void
  /** Some of what was sent has yet to reach it. */
  readonly busy: boolean
  /** Breaks the connection. */
  drop(): void
}

/** A server's yes to a handshake. */
export interface Accepted {
  headers: Headers
  server: Peer
}

/** Makes the real handshake, the way the app would have. A `Response` is the server's no. */
export type Dial = (request: Outgoing) => Promise<Accepted | Response>

/** Completes the app's handshake with these headers. */
export type Accept = (headers: Record<string, string>) => Peer

export const lost = { code: 1006 }
