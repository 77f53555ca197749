import { currentScope, inScope } from '../../../run/scope.js'
import { guardedScope } from '../../session/active.js'
import type { Foreign } from '../call.js'

/** A JSON-RPC message. */
export interface Message {
  jsonrpc?: '2.0'
  id?: string | number
  method?: string
  params?: Foreign
  result?: unknown
  error?: { code: number; message: string; data?: unknown }
}

export type Reply = Pick<Message, 'result' | 'error'>

/** The client's real transport, which is started only when a message is not replayed. */
export class Line {
  /** The client's own listeners. */
  readonly listeners: Foreign
  private readonly waiting = new Map<unknown, (reply: Reply | Error) => void>()
  private readonly unsent: Message[] = []
  private started?: Promise<void>

  constructor(
    private readonly real: Foreign,
    /** A server in this process makes its calls under the test, like the rest of the app. */
    private readonly inProcess: boolean,
  ) {
    this.listeners = { onmessage: real.onmessage, onclose: real.onclose }
    real.onmessage = (message: Message, ...rest: unknown[]) => {
      const waiter = message.method === undefined && this.waiting.get(message.id)
      if (!waiter) return this.listeners.onmessage?.(message, ...rest)
      this.waiting.delete(message.id)
      waiter(message.error ? { error: message.error } : { result: message.result })
    }
    real.onclose = () => {
      for (const waiter of this.waiting.values()) waiter(new Error('The MCP connection closed.'))
      this.listeners.onclose?.()
    }
  }

  get isOpen(): boolean {
    return this.started !== undefined
  }

  /** Keeps a part of the handshake, which a server that is started later still needs. */
  owe(message: Message): void {
    if (!this.isOpen) this.unsent.push(message)
  }

  open(): Promise<void> {
    this.started ??= this.outside(async () => {
      await this.real.start()
      for (const message of this.unsent)
        await (message.id === undefined ? this.real.send(message) : this.exchange(message))
    })
    return this.started
  }

  async ask(message: Message, options?: unknown): Promise<Reply> {
    await this.open()
    return this.outside(() => this.exchange(message, options))
  }

  async tell(message: Message, options?: unknown): Promise<void> {
    await this.open()
    if (message.method === 'notifications/cancelled')
      this.waiting.get(message.params?.requestId)?.(new Error('The MCP request was cancelled.'))
    await this.outside(() => this.real.send(message, options))
  }

  async close(): Promise<void> {
    if (this.isOpen) await this.outside(() => this.real.close())
    else this.listeners.onclose?.()
  }

  private exchange(message: Message, options?: unknown): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.waiting.set(message.id, (reply) =>
        reply instanceof Error ? reject(reply) : resolve(reply),
      )
      this.real.send(message, options).catch(reject)
    })
  }

  /** The protocol's own traffic has session ids and open streams, and is not recorded. */
  private outside<T>(fn: () => T): T {
    const scope = currentScope() ?? guardedScope()
    return this.inProcess || !scope ? fn() : inScope({ ...scope, direct: true }, fn)
  }
}
