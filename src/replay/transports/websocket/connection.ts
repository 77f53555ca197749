import type { Duplex } from 'node:stream'
import { isClose, type Message } from '../../../cassette/socket/frames.js'
import { lost, type Peer } from '../../calls/socket/peer.js'
import { WireReader, wireFrame } from './wire.js'

/** The peer at the other end of a connection whose handshake is done. Pings are answered here. */
export class Connection implements Peer {
  private listener?: (message: Message) => void
  private readonly unheard: Message[] = []
  private readonly closed = { sent: false, received: false }

  constructor(
    private readonly socket: Duplex,
    private readonly role: 'client' | 'server',
  ) {
    const reader = new WireReader()
    socket.on('data', (chunk: Buffer) => {
      const messages: Message[] = []
      try {
        for (const read of reader.read(chunk)) {
          if ('message' in read) messages.push(read.message)
          else this.write({ pong: read.ping })
        }
      } catch {
        socket.destroy()
      }
      for (const message of messages) this.receive(message)
    })
    for (const event of ['end', 'close', 'error']) socket.on(event, () => this.receive(lost))
    socket.resume()
  }

  get busy(): boolean {
    return this.socket.writableLength > 0 && !this.socket.destroyed
  }

  listen(listener: (message: Message) => void): void {
    this.listener = listener
    for (const message of this.unheard.splice(0)) listener(message)
  }

  send(message: Message): void {
    if (this.closed.sent) return
    this.closed.sent = isClose(message)
    const dropped = isClose(message) && message.code === lost.code
    if (!dropped) this.write({ message })
    if (dropped || (this.closed.sent && this.closed.received)) this.socket.end()
  }

  drop(): void {
    this.socket.destroy()
  }

  private write(frame: Parameters<typeof wireFrame>[0]): void {
    if (this.socket.writable) this.socket.write(wireFrame(frame, this.role === 'client'))
  }

  private receive(message: Message): void {
    if (this.closed.received) return
    this.closed.received = isClose(message)
    if (this.closed.received && this.closed.sent) this.socket.end()
    if (this.listener) this.listener(message)
    else this.unheard.push(message)
  }
}
