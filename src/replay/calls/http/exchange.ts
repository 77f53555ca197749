import type { StoredExchange } from '../../../cassette/format/cassette.js'
import { limits, tooLarge } from '../../../cassette/format/limits.js'
import { storedRequest, storedUrl } from '../../../cassette/http/request.js'
import { apiOf, isProviderPath } from '../../../providers/read.js'
import { FrozenEvalError } from '../../../run/error.js'
import { inScope } from '../../../run/scope.js'
import { type Call, callName } from '../../match/key.js'
import type { Accept } from '../../match/lookup.js'
import { withRealKeys } from '../../options/placeholder-keys.js'
import type { SessionScope } from '../../session/active.js'
import type { Session } from '../../session/session.js'
import { answer, replay } from '../decide.js'
import { recordExchange } from './record.js'
import { replayExchange } from './replay.js'
import { isOfficialSdk, refusalOf } from './response.js'
import { hostPolicy, portOf } from './route.js'

/** A request as every transport hands it over. */
export interface Outgoing {
  method: string
  url: URL
  /** A function, since a replay mostly has no need of them. */
  headers(): Headers
  /** Whole and decompressed. */
  body?: string | Uint8Array
  signal?: AbortSignal
}

/** Makes the real request, the way the app would have, and gives a decompressed body. */
export type Send = (request: Outgoing) => Promise<Response>

/** Answers a request from a mock, the cassette or the network. Rejects as `fetch` would. */
export async function exchange(
  scope: SessionScope,
  request: Outgoing,
  send: Send,
): Promise<Response> {
  const session = scope.recorder
  const { method, url, body, signal } = request
  if (signal?.aborted) throw signal.reason
  const policy = hostPolicy(session, url.hostname, portOf(url))
  const { match, maxAge } = session.options
  if (
    typeof body === 'string' &&
    session.replays &&
    policy !== 'allowed' &&
    !session.mocked &&
    !match &&
    maxAge === undefined
  ) {
    const span = session.tape.next(method, storedUrl(url), body)
    if (span) return replayExchange(session, replay(scope, { span, tape: session.tape }), request)
  }

  const direct: Send = (outgoing) =>
    inScope({ recorder: session, direct: true }, () => send(outgoing))
  let call: Extract<Call, { request: unknown }> | undefined
  try {
    call = callOf(request)
    const model = call.kind === 'llm'
    if (!model && policy !== 'recorded') return direct(request)
    for (const mock of model ? session.mocks.llm : []) {
      const json =
        typeof body === 'string' && call.request.json ? JSON.parse(body) : call.request.json
      const mocked = mock({ api: call.api, method, url: url.href, json, signal })
      if (mocked) return recordExchange(scope, 'mocked', call, request, () => mocked)
    }
    const found =
      policy === 'allowed'
        ? { source: 'live' as const }
        : answer<StoredExchange>(scope, call, sameRange(request))
    if (found.source === 'replay') return replayExchange(session, found, request)
    return recordExchange(scope, found.source, call, keyed(session, call, request), direct)
  } catch (error) {
    if (!session.problems.includes(error as Error)) session.fail(error as Error)
    if (call?.kind !== 'llm' && !isOfficialSdk(request)) throw error
    return refusalOf(error as Error)
  }
}

/** Headers are no part of a match, but one part of a file must not answer for another. */
function sameRange({ headers }: Outgoing): Accept {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(headers().get('range') ?? '') ?? []
  return (span) => {
    const sent = (span as StoredExchange).response?.headers?.['content-range'] ?? ''
    const [, first, last, size] = /^bytes (\d+)-(\d+)\/(\d+|\*)$/.exec(sent) ?? []
    if (first === undefined || from === '') return true
    return first === from && (last === to || Number(last) === Number(size) - 1 || to === '')
  }
}

function callOf({ method, url, body, headers }: Outgoing): Extract<Call, { request: unknown }> {
  if (body !== undefined && body.length > limits.bodyBytes) {
    throw tooLarge(`The body of ${method} ${url.pathname}`, limits.bodyBytes)
  }
  const request = storedRequest(method, url, body, headers().get('content-type') ?? '')
  const api = apiOf(request)
  return { kind: api || isProviderPath(url.pathname) ? 'llm' : 'http', api, request }
}

/** The request with real keys in place of placeholders. Throws, before anything is sent, if one is unset. */
function keyed(session: Session, call: Call, request: Outgoing): Outgoing {
  const missing = new Set<string>()
  const headers = new Headers(
    [...request.headers()].map(([name, value]): [string, string] => [
      name,
      withRealKeys(value, missing),
    ]),
  )
  const url = new URL(withRealKeys(request.url.href, missing))
  if (typeof request.body === 'string') {
    // Swapping one inside the body would change its length, so it counts as missing.
    for (const [, name] of request.body.matchAll(/frozen-eval-placeholder-(\w+)/g))
      missing.add(name as string)
  }
  if (missing.size === 0) return { ...request, url, headers: () => headers }
  throw new FrozenEvalError(
    'usage',
    session.shown(
      `${[...missing].join(' and ')} is not set, so this call to ${callName(call)} was not sent. ` +
        'Set it and run again; once the call is recorded, replay needs no key.',
    ),
  )
}
