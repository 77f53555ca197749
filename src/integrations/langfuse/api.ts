import * as z from 'zod/mini'
import { learnSecret } from '../../cassette/secrets/finder.js'
import { FrozenEvalError } from '../../run/error.js'
import { checkAccepted, exportRequest } from '../otel/otlp-write.js'
import { httpUrl, quoted, request } from '../otel/request.js'
import { type Fields, fieldsOf } from '../otel/values.js'
import { type Credentials, officialClient, type Route, type Send } from './official.js'

export interface Connection {
  /** Default `LANGFUSE_BASE_URL`. No host is assumed. */
  baseUrl?: string
  /** Default `LANGFUSE_PUBLIC_KEY`. */
  publicKey?: string
  /** Default `LANGFUSE_SECRET_KEY`. */
  secretKey?: string
}

export const connectionShape = () => ({
  baseUrl: z.optional(z.string()),
  publicKey: z.optional(z.string()),
  secretKey: z.optional(z.string()),
})

const checkKeys =
  'Check LANGFUSE_PUBLIC_KEY and LANGFUSE_SECRET_KEY, and that the base URL is of their region.'
const advice = {
  401: checkKeys,
  403: checkKeys,
  404: 'Check the name and the base URL. The server must have the v2 observations API.',
}

/** Langfuse's public API, with retries and paging. */
export class Api {
  readonly #credentials: Credentials
  #send: Promise<Send> | undefined

  constructor(owner: string, connection: Connection) {
    const setting = (option: keyof Connection, ...variables: string[]): string => {
      const values = [connection[option], ...variables.map((name) => process.env[name])]
      const value = values.map((one) => one?.trim()).find(Boolean)
      if (value) return value
      throw new FrozenEvalError('usage', `${owner}: set ${variables[0]}, or pass ${option}.`)
    }
    const url = setting('baseUrl', 'LANGFUSE_BASE_URL', 'LANGFUSE_BASEURL', 'LANGFUSE_HOST')
    const baseUrl = httpUrl(`${owner}: baseUrl`, url).href.replace(/\/+$/, '')
    const publicKey = setting('publicKey', 'LANGFUSE_PUBLIC_KEY')
    const secretKey = setting('secretKey', 'LANGFUSE_SECRET_KEY')
    learnSecret(secretKey)
    learnSecret(Buffer.from(`${publicKey}:${secretKey}`).toString('base64'))
    this.#credentials = { baseUrl, publicKey, secretKey }
  }

  /** Every item of a list, by cursor or by page number. A page may be empty and not be the last. */
  async *list(route: Route, query: Fields): AsyncGenerator<Fields> {
    const cursors = new Set<unknown>()
    for (let next: Fields | undefined = {}, page = 1; next; page++) {
      const reply = await this.call(route, { ...query, ...next })
      const { cursor, totalPages } = fieldsOf(reply.meta)
      if (!Array.isArray(reply.data)) this.#fail(route, `no list (${quoted(reply)})`)
      if (cursors.has(cursor)) this.#fail(route, 'the same cursor twice')
      yield* reply.data.map(fieldsOf)
      if (cursor) cursors.add(cursor)
      next = cursor ? { cursor } : page < Number(totalPages) ? { page: page + 1 } : undefined
    }
  }

  async call(route: Route, input: object, signal?: AbortSignal): Promise<Fields> {
    this.#send ??= officialClient(this.#credentials)
    const send = await this.#send
    const what = this.#describe(route)
    return request({ what, advice, signal, send: (abort) => send(route, input, abort) })
  }

  async postSpans(spans: object[], signal?: AbortSignal): Promise<void> {
    const reply = await this.call('otel/v1/traces', exportRequest(spans), signal)
    checkAccepted('Langfuse', reply, spans.length)
  }

  #describe(route: Route): string {
    return `Langfuse, ${this.#credentials.baseUrl}/api/public/${route}`
  }

  #fail(route: Route, gave: string): never {
    const message = `${this.#describe(route)}: it gave ${gave}. Check the base URL.`
    throw new FrozenEvalError('service', message)
  }
}

export function batches<Item>(items: readonly Item[], size: number): Item[][] {
  const count = Math.ceil(items.length / size)
  return Array.from({ length: count }, (_, i) => items.slice(i * size, (i + 1) * size))
}
