import { Duplex } from 'node:stream'
import { clearTimeout, setImmediate, setTimeout } from '../timers.js'

/** One end of a connection that never leaves the process, with what HTTP clients ask of a socket. */
export class MemorySocket extends Duplex {
  readonly connecting = false
  readonly authorized = true
  timeout?: number
  private peer!: MemorySocket
  private timer?: NodeJS.Timeout

  static pair(): [MemorySocket, MemorySocket] {
    const [a, b] = [
      new MemorySocket({ allowHalfOpen: false }),
      new MemorySocket({ allowHalfOpen: false }),
    ]
    a.peer = b
    b.peer = a
    return [a, b]
  }

  override _read(): void {}

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    setImmediate(() => {
      this.timer?.refresh()
      this.peer.timer?.refresh()
      if (!this.peer.readableEnded && !this.peer.destroyed && !this.destroyed) this.peer.push(chunk)
      done()
    })
  }

  override _final(done: () => void): void {
    this.peer.push(null)
    done()
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.setTimeout(0)
    if (!this.writableFinished) this.peer.destroy()
    done(error)
  }

  setTimeout(ms: number, listener?: () => void): this {
    clearTimeout(this.timer)
    this.timeout = ms
    this.timer = ms > 0 ? setTimeout(() => this.emit('timeout'), ms).unref() : undefined
    return listener && ms > 0 ? this.once('timeout', listener) : this
  }

  readonly setNoDelay = (): this => this
  readonly setKeepAlive = (): this => this
  readonly ref = (): this => this
  readonly unref = (): this => this
  readonly address = (): object => ({})
}
