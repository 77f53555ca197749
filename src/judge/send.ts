// Not the global timer, which a test may have faked.
import { setTimeout as sleep } from 'node:timers/promises'
import { FrozenEvalError, messageOf } from '../run/error.js'
import type { Endpoint } from './endpoint.js'

/** An error status, with the body that the SDKs drop when it is not in their provider's form. */
export class Rejection extends Error {
  readonly status: number
  readonly headers: Headers
  readonly body: string

  constructor(response: Response, body: string) {
    super(`HTTP ${response.status}`)
    this.status = response.status
    this.headers = response.headers
    this.body = body
  }
}

/** The options that both SDKs' clients take. */
export interface ClientOptions {
  baseURL: string
  fetch: typeof fetch
  maxRetries: number
  timeout: number
  dangerouslyAllowBrowser: boolean
}

const longestWaitMs = 60_000

/** Makes an SDK call, with our own retries: the SDKs' waits have no limit and cannot be aborted. */
export async function send<T>(
  endpoint: Endpoint,
  signal: AbortSignal,
  call: (options: ClientOptions) => PromiseLike<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    let rejection: Rejection | undefined
    const watched: typeof fetch = async (input, init) => {
      const response = await fetch(input, init)
      if (response.status < 400) return response
      rejection = new Rejection(response, await response.text())
      return new Response(rejection.body, { status: response.status, headers: response.headers })
    }
    try {
      return await call({
        baseURL: endpoint.baseURL,
        fetch: watched,
        maxRetries: 0,
        timeout: 300_000,
        // Under jsdom the SDKs take Node for a browser.
        dangerouslyAllowBrowser: true,
      })
    } catch (error) {
      signal.throwIfAborted()
      const waitMs = waitBeforeRetry(rejection ?? error, attempt)
      if (waitMs === undefined) throw rejection ?? error
      await sleep(waitMs, undefined, { signal })
    }
  }
}

function waitBeforeRetry(error: unknown, attempt: number): number | undefined {
  const backOff = 250 * 2 ** attempt * (1 - Math.random() / 4)
  if (!(error instanceof Rejection)) {
    const dropped = /connection error|terminated/i.test(messageOf(error))
    return dropped && attempt < 3 ? backOff : undefined
  }
  const { status, headers, body } = error
  const passing = status === 408 || status === 409 || status === 429 || status >= 500
  const hopeless = headers.get('x-should-retry') === 'false' || body.includes('insufficient_quota')
  const asked = retryAfterMs(headers)
  const attempts = status === 429 && asked !== undefined ? 5 : 3
  if (!passing || hopeless || attempt >= attempts) return undefined
  return (asked ?? 0) > longestWaitMs ? undefined : (asked ?? backOff)
}

function retryAfterMs(headers: Headers): number | undefined {
  const after = headers.get('retry-after') ?? ''
  const now = performance.timeOrigin + process.uptime() * 1000
  const readings = [
    Number.parseFloat(headers.get('retry-after-ms') ?? ''),
    Number.parseFloat(after) * 1000,
    Date.parse(after) - (Date.parse(headers.get('date') ?? '') || now),
  ]
  const ms = readings.find(Number.isFinite)
  return ms === undefined ? undefined : Math.max(ms, 0)
}

/** Imports an optional peer dependency, or says how to get it. */
export async function loadSdk<T>(name: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load()
  } catch (error) {
    throw new FrozenEvalError(
      'judge',
      `This judge needs the "${name}" package to record; replay does not. ` +
        `Install it: npm install -D ${name}\n${messageOf(error)}`,
    )
  }
}
