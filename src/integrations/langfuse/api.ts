import * as z from 'zod/mini'
import { learnSecret } from '../../cassette/secrets.js'
import { FrozenEvalError } from '../../run/error.js'
import { postSpans } from '../otel/otlp-write.js'
import { httpUrl, quoted, request, type Service } from '../otel/request.js'
import { type Fields, fieldsOf } from '../otel/values.js'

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

type Query = Record<string, string | number | undefined>

/** Langfuse's public API. Its own client needs Node 22, so the five routes are called directly. */
export class Api {
  readonly #base: URL
  readonly #service: Service

  constructor(owner: string, connection: Connection) {
    const setting = (option: keyof Connection, ...variables: string[]): string => {
      const value = [connection[option], ...variables.map((name) => process.env[name])].find(
        Boolean,
      )
      if (value) return value.trim()
      throw new FrozenEvalError('usage', `${owner}: set ${variables[0]}, or pass ${option}.`)
    }
    const baseUrl = setting('baseUrl', 'LANGFUSE_BASE_URL', 'LANGFUSE_BASEURL', 'LANGFUSE_HOST')
    const publicKey = setting('publicKey', 'LANGFUSE_PUBLIC_KEY')
    const secretKey = setting('secretKey', 'LANGFUSE_SECRET_KEY')
    const token = Buffer.from(`${publicKey}:${secretKey}`).toString('base64')
    for (const secret of [secretKey, token]) learnSecret(secret)
    const keys =
      'Check LANGFUSE_PUBLIC_KEY and LANGFUSE_SECRET_KEY, and that the base URL is of their region.'
    this.#base = httpUrl(`${owner}: baseUrl`, baseUrl.replace(/\/*$/, '/api/public/'))
    this.#service = {
      name: 'Langfuse',
      headers: { authorization: `Basic ${token}`, 'x-langfuse-ingestion-version': '4' },
      advice: {
        401: keys,
        403: keys,
        404: 'Check the name and the base URL. The server must have the v2 observations API.',
      },
    }
  }

  /** Every item of a list, by cursor or by page number. A page may be empty and not be the last. */
  async *list(path: string, query: Query): AsyncGenerator<Fields> {
    const cursors = new Set<unknown>()
    for (let next: Query | undefined = {}, page = 1; next; page++) {
      const url = new URL(path, this.#base)
      for (const [key, value] of Object.entries({ ...query, ...next })) {
        if (value !== undefined) url.searchParams.set(key, String(value))
      }
      const reply = await request(this.#service, url)
      const { data, meta } = fieldsOf(reply)
      const { cursor, totalPages } = fieldsOf(meta)
      if (!Array.isArray(data) || cursors.has(cursor)) {
        const cause = Array.isArray(data)
          ? 'gave the same cursor twice'
          : `gave no list (${quoted(reply)})`
        throw new FrozenEvalError(
          'service',
          `Langfuse, GET ${url.pathname}: it ${cause}. Check the base URL.`,
        )
      }
      yield* data.map(fieldsOf)
      if (cursor) cursors.add(cursor)
      next = cursor
        ? { cursor: String(cursor) }
        : page < Number(totalPages)
          ? { page: page + 1 }
          : undefined
    }
  }

  post(path: string, body: object, signal?: AbortSignal): Promise<unknown> {
    return request({ ...this.#service, signal }, new URL(path, this.#base), body)
  }

  postSpans(spans: object[], signal?: AbortSignal): Promise<void> {
    return postSpans({ ...this.#service, signal }, new URL('otel/v1/traces', this.#base), spans)
  }
}

export function batches<Item>(items: readonly Item[], size: number): Item[][] {
  const count = Math.ceil(items.length / size)
  return Array.from({ length: count }, (_, i) => items.slice(i * size, (i + 1) * size))
}
