import { setTimeout as sleep } from 'node:timers/promises'
import { scrub } from '../../cassette/secrets.js'
import { textOf } from '../../metrics/text-of.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { clip, printable } from '../../run/printable.js'

export interface Service {
  name: string
  headers: Record<string, string>
  /** The next step, by HTTP status. */
  advice?: Record<number, string>
  signal?: AbortSignal
}

const attempts = 4
const timeoutMs = 30_000
const longestWaitMs = 60_000

export function httpUrl(owner: string, text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url
  throw new FrozenEvalError(
    'usage',
    `${owner} must be an http(s) URL, with no user or password in it.`,
  )
}

/** A GET, or a POST of `body`, that is safe to repeat. Retries 429, 5xx and a lost connection. */
export async function request(service: Service, url: URL, body?: object): Promise<unknown> {
  const what = `${body ? 'POST' : 'GET'} ${url.origin}${url.pathname}`
  const fail = (cause: string): never => {
    throw new FrozenEvalError('service', scrub(`${service.name}, ${what}: ${cause}`))
  }
  for (let attempt = 1; ; attempt++) {
    let waitMs = 250 * 2 ** attempt
    const reply = await send(service, url, body).catch((error: Error) => {
      service.signal?.throwIfAborted()
      if (attempt === attempts)
        fail(`no answer (${messageOf(error.cause ?? error)}). Check the URL.`)
    })
    if (reply) {
      const { status, text } = reply
      if (status < 300)
        return parsed(text) ?? fail(`the reply is not JSON (${quoted(text)}). Check the URL.`)
      waitMs = retryAfterMs(reply.retryAfter) ?? waitMs
      const passing = status === 408 || status === 429 || status >= 500
      if (!passing || attempt === attempts || waitMs > longestWaitMs) {
        const usual = passing
          ? 'Try again later.'
          : status < 400
            ? 'Redirects are not followed; give the final URL.'
            : ''
        const tries = attempt > 1 ? ` after ${attempt} attempts` : ''
        fail(
          `HTTP ${status}${tries} (${quoted(text)}). ${service.advice?.[status] ?? usual}`.trim(),
        )
      }
    }
    await sleep(waitMs, undefined, { signal: service.signal })
  }
}

async function send({ headers, signal }: Service, url: URL, body?: object) {
  const timeout = AbortSignal.timeout(timeoutMs)
  const response = await fetch(url, {
    method: body ? 'POST' : 'GET',
    headers: { ...headers, ...(body && { 'content-type': 'application/json' }) },
    body: body && JSON.stringify(body),
    // A redirect would take the data to a host that the user did not name.
    redirect: 'manual',
    signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
  })
  const retryAfter = response.headers.get('retry-after')
  return { status: response.status, retryAfter, text: await response.text() }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text || '{}')
  } catch {
    return undefined
  }
}

function retryAfterMs(header: string | null): number | undefined {
  if (!header) return undefined
  const ms = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()
  return Number.isNaN(ms) ? undefined : Math.max(ms, 0)
}

/** A service's own words, fit for an error message. */
export const quoted = (value: unknown): string =>
  printable(clip(scrub(textOf(value ?? '')).trim(), 300))
