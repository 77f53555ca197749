// Not the global timer, which a test may have faked.
import { setTimeout as sleep } from 'node:timers/promises'
import { fields, items, parsed, text } from '../../providers/fields.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { Rejection } from './rejection.js'
import { watching } from './watch.js'

export const timeoutMs = 300_000

const longestWaitMs = 60_000

/** Makes an SDK call, with our own retries: the SDKs' waits have no limit and cannot be aborted. */
export async function send<T>(signal: AbortSignal, call: () => PromiseLike<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await watching(call)
    } catch (thrown) {
      signal.throwIfAborted()
      const error = asRejection(thrown)
      const waitMs = waitBeforeRetry(error, attempt)
      if (waitMs === undefined) throw error
      await sleep(waitMs, undefined, { signal })
    }
  }
}

/** A client whose fetch we cannot watch still puts the status on its error. */
function asRejection(error: unknown): unknown {
  const { status, headers } = fields(error)
  if (error instanceof Rejection || typeof status !== 'number' || status < 400) return error
  return new Rejection(status, new Headers(headers as Headers | undefined), messageOf(error))
}

const lostConnection =
  /^(?:ECONN|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|UND_ERR_(?:SOCKET|CONNECT)|ERR_HTTP2)/

function dropped(error: unknown, depth = 0): boolean {
  const { code, cause } = fields(error)
  return lostConnection.test(String(code)) || (!!cause && depth < 4 && dropped(cause, depth + 1))
}

function waitBeforeRetry(error: unknown, attempt: number): number | undefined {
  const backOff = 250 * 2 ** attempt * (1 - Math.random() / 4)
  if (!(error instanceof Rejection)) return dropped(error) && attempt < 3 ? backOff : undefined
  const { status, headers, body } = error
  const passing = status === 408 || status === 409 || status === 429 || status >= 500
  const hopeless = headers.get('x-should-retry') === 'false' || body.includes('insufficient_quota')
  const asked = retryAfterMs(error)
  const attempts = status === 429 && asked !== undefined ? 5 : 3
  if (!passing || hopeless || attempt >= attempts) return undefined
  return (asked ?? 0) > longestWaitMs ? undefined : (asked ?? backOff)
}

function retryAfterMs({ headers, body }: Rejection): number | undefined {
  const after = headers.get('retry-after') ?? ''
  const now = performance.timeOrigin + process.uptime() * 1000
  // Google gives the wait in the body, as "7s".
  const { retryDelay } =
    items(fields(fields(parsed(body)).error).details).find((one) => one.retryDelay) ?? {}
  const readings = [
    Number.parseFloat(headers.get('retry-after-ms') ?? ''),
    Number.parseFloat(after) * 1000,
    Date.parse(after) - (Date.parse(headers.get('date') ?? '') || now),
    Number.parseFloat(text(retryDelay) ?? '') * 1000,
  ]
  const ms = readings.find(Number.isFinite)
  return ms === undefined ? undefined : Math.max(ms, 0)
}

/** For the `.catch()` of an optional peer's `import()`, which also tells a bundler that it may be absent. */
export function lacksSdk(name: string): (error: unknown) => never {
  return (error) => {
    throw new FrozenEvalError(
      'judge',
      `This judge needs the "${name}" package, unless it is replayed. ` +
        `Install it: npm install -D ${name} (in a server, without -D)\n${messageOf(error)}`,
    )
  }
}
