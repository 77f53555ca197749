import http2, {
  type ClientHttp2Session,
  type ClientHttp2Stream,
  type IncomingHttpHeaders,
  type ServerHttp2Stream,
} from 'node:http2'
import { MemorySocket } from '../memory-socket.js'
import { bareError } from '../node-streams.js'
import { patch } from '../patch.js'

export type RequestArgs = Parameters<ClientHttp2Session['request']>

/** A request, as the server in memory got it. */
export interface Received {
  stream: ServerHttp2Stream
  headers: IncomingHttpHeaders
  /** Those of the request, once its body has ended. */
  trailers?: IncomingHttpHeaders
}

type Answer = (received: Received) => Promise<void>

/** The session that the app holds, and those behind it: one in memory, and real ones on demand. */
export class Link {
  readonly session: ClientHttp2Session
  private readonly waiting = new Map<ClientHttp2Stream, Answer>()
  private memory?: ClientHttp2Session
  /** For requests that are no cassette's business. Its fate is that of the app's session. */
  private passing?: ClientHttp2Session
  /** For requests that are being recorded. */
  private sending?: ClientHttp2Session
  private inFlight = 0
  private keepsAlive = true
  private idleMs = 0

  /** `oneSocket`: the app brought its own connection, so a real session cannot have a twin. */
  constructor(
    private readonly connect: (options?: object) => ClientHttp2Session,
    real: ClientHttp2Session | undefined,
    oneSocket: boolean,
  ) {
    this.passing = real
    this.sending = oneSocket ? real : undefined
    this.session = real ?? this.inMemory()
    if (!real) this.noteSettings()
    this.session.once('close', () => {
      for (const other of [this.memory, this.passing, this.sending])
        other?.[this.session.closed ? 'close' : 'destroy']()
    })
  }

  /** Makes the request of the server in memory, which hands it to `answer`. */
  intercept(args: RequestArgs, answer: Answer): ClientHttp2Stream {
    const client = request(this.ended ? this.session : this.inMemory(), args)
    this.waiting.set(client, answer)
    return client.once('close', () => this.waiting.delete(client))
  }

  pass(args: RequestArgs): ClientHttp2Stream {
    if (this.ended) return request(this.session, args)
    this.passing ??= this.followed(this.connect())
    return request(this.passing, args)
  }

  send(args: RequestArgs): ClientHttp2Stream {
    // Its streams fail with it, and the app hears of it from them.
    if (!this.sending || this.sending.closed || this.sending.destroyed)
      this.sending = this.connect().on('error', () => {})
    const { sending } = this
    const stream = request(sending, args)
    if (sending === this.session) return stream
    // An idle connection of ours must not keep the process alive.
    this.inFlight++
    sending.ref()
    return stream.once('close', () => --this.inFlight === 0 && sending.unref())
  }

  private get ended(): boolean {
    return this.session.closed || this.session.destroyed
  }

  private inMemory(): ClientHttp2Session {
    if (this.memory) return this.memory
    const [near, far] = MemorySocket.pair()
    const server = http2.createServer({ maxSessionMemory: 1000 })
    server.on('stream', (stream, headers) => {
      const received: Received = { stream, headers }
      stream.on('error', () => {})
      stream.once('trailers', (trailers) => Object.assign(received, { trailers }))
      const [client, answer] = [...this.waiting].find(([{ id }]) => id === stream.id) ?? []
      answer?.(received).catch((error) => client?.destroy(bareError(error)))
    })
    server.emit('connection', far)
    this.memory = this.connect({ createConnection: () => near })
    return this.memory
  }

  /** What the app sets on a session in memory is meant for the real one, now or later. */
  private noteSettings(): void {
    const { session } = this
    for (const name of ['ref', 'unref'] as const) {
      patch(session, name, () => {
        this.keepsAlive = name === 'ref'
        this.passing?.[name]()
      })
    }
    patch<unknown, [number, unknown]>(session, 'setTimeout', (_, [ms, listener], original) => {
      this.idleMs = ms
      if (!this.passing) return original(ms, listener)
      this.passing.setTimeout(ms)
      return listener && ms > 0 ? session.once('timeout', listener as () => void) : session
    })
  }

  /** Makes the app's session, which is in memory, act as this real one does. */
  private followed(real: ClientHttp2Session): ClientHttp2Session {
    const { session } = this
    real.on('error', (error) => session.destroy(error))
    for (const event of ['goaway', 'stream', 'altsvc', 'origin', 'frameError'])
      real.on(event, (...args) => session.emit(event, ...args))
    if (!this.keepsAlive) real.unref()
    // The session's time-out must count the real traffic.
    const { idleMs } = this
    session.setTimeout(0)
    real.setTimeout(idleMs)
    real.on('timeout', () => session.emit('timeout'))
    // It has closed only once the real streams have ended.
    const close = session.close.bind(session)
    real.once('close', () => close())
    patch<unknown, [(() => void)?]>(session, 'close', (_, [closed]) => {
      if (closed) session.once('close', closed)
      real.close()
    })
    return real
  }
}

/** Past our own hook on the app's session. */
function request(session: ClientHttp2Session, args: RequestArgs): ClientHttp2Stream {
  return Object.getPrototypeOf(session).request.apply(session, args)
}
