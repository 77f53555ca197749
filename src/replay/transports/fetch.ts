import { learnFromHeaders } from '../../cassette/secrets/learn.js'
import { withLastAnswer } from '../../run/last-answer.js'
import { promised } from '../../run/promised.js'
import { currentScope, singleton } from '../../run/scope.js'
import type { Outgoing, Send } from '../calls/http/outgoing.js'
import { concerns } from '../calls/http/route.js'
import type { CallScope } from '../session/active.js'
import { guardedScope } from '../session/active.js'
import { wholeBody } from './node-streams.js'
import { exchangeUnlessMocked } from './socket-mocks.js'

type Fetch = typeof fetch
type Input = Parameters<Fetch>[0]

const installed = singleton('fetch', (): { native?: Fetch; ours?: Fetch } => ({}))

/**
 * Wraps global `fetch` once. Whatever wraps or replaces it later (msw, a stub) answers first, and
 * what that passes on still comes through here.
 */
export function interceptFetch(): void {
  if (installed.ours && globalThis.fetch !== installed.native) return
  const native = globalThis.fetch
  installed.native = native
  installed.ours = function fetch(input, init) {
    const scope = guardedScope()
    if (!scope && currentScope()?.direct) learnFromCall(input, init)
    const url = scope && urlOf(input)
    return scope && url && concerns(scope.recorder.policy, url)
      ? promised(() => intercepted(scope, url, input, init ?? {}, native))
      : native(input, init)
  }
  globalThis.fetch = installed.ours
}

/** A judge function's own client has a key that a 401 may echo. */
function learnFromCall(input: Input, init?: RequestInit): void {
  try {
    learnFromHeaders(new Headers(init?.headers ?? (input as Partial<Request>).headers))
  } catch {
    // fetch says what is wrong with them.
  }
}

// Calls to one address share it, so nothing may change it in place.
const parsedUrl = withLastAnswer((text) => new URL(text))

function urlOf(input: Input): URL | undefined {
  try {
    return parsedUrl(typeof input === 'object' && 'url' in input ? input.url : String(input))
  } catch {
    return undefined
  }
}

function intercepted(
  scope: CallScope,
  url: URL,
  input: Input,
  init: RequestInit,
  native: Fetch,
): Promise<Response> {
  const isRequest = typeof input === 'object' && 'url' in input
  const plain = isRequest ? undefined : plainRequest(url, init)
  if (plain)
    return exchangeUnlessMocked(scope, plain, sender(native, init), init.redirect ?? 'follow')
  const source = new Request(input, init)
  const head = { method: source.method.toUpperCase(), url, headers: () => source.headers }
  // The app's own, which outlives the Request that would only follow it.
  const signal = init.signal ?? (isRequest ? input.signal : undefined)
  const send = sender(native, { redirect: source.redirect, ...init })
  return wholeBody((source.body as AsyncIterable<Uint8Array> | null) ?? []).then((body) =>
    exchangeUnlessMocked(scope, { ...head, body, signal }, send, source.redirect),
  )
}

/** For a call with a text body or none, which needs no `Request` to work out what is sent. */
function plainRequest(url: URL, init: RequestInit): Outgoing | undefined {
  const { body, signal } = init
  const method = init.method ?? 'GET'
  if (typeof method !== 'string' || (body != null && typeof body !== 'string')) return undefined
  let headers = init.headers instanceof Headers ? init.headers : undefined
  return {
    method: method.toUpperCase(),
    url,
    headers: () => (headers ??= new Headers(init.headers)),
    body: body ?? undefined,
    signal: signal ?? undefined,
  }
}

function sender(native: Fetch, init: RequestInit): Send {
  return ({ url, method, headers, body, signal }) =>
    // A copy, since what stands behind may be a stub that changes it.
    native(new URL(url), { ...init, method, headers: headers(), body, signal })
}
