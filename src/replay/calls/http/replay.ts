import type { StoredExchange } from '../../../cassette/format/cassette.js'
import { bodyPieces } from '../../../cassette/http/body.js'
import { callName } from '../../match/key.js'
import { recordCommand } from '../../match/miss.js'
import type { Session } from '../../session/session.js'
import { clearTimeout, setTimeout, within } from '../../timers.js'
import type { Replay } from '../decide.js'
import { BodyStream } from './body-stream.js'
import type { Outgoing } from './outgoing.js'
import { hasNoBody, isOfficialSdk, networkError, responseOf } from './response.js'
import { wholeResponse } from './whole-response.js'

export async function replayExchange(
  session: Session,
  { entry, span, turn }: Replay<StoredExchange>,
  request: Outgoing,
): Promise<Response> {
  const { signal } = request
  const { response, abandoned, error } = span
  const finish = (): void => session.log.finish(entry)
  const finished = turn?.then(finish)
  if (!turn) finish()
  // An app that gave up on a timer takes as long to give up again.
  const patienceMs = (span.timing?.durationMs ?? 0) + 1000
  const overrun = (where: string): Error =>
    session.miss(
      `The recording of ${callName(span)} stops ${where}, because the app stopped there when it was ` +
        `recorded. Now it waits for more.\n\nRecord it again:  ${recordCommand(session, 'all')}`,
    )

  // Always yields, so that an abort straight after the call lands before the headers do.
  const { headMs = 0, durationMs = 0 } = span.timing ?? {}
  await orAbort(response?.events ? session.recordings.paced(headMs) : finished, signal)
  if (!response && abandoned && signal && !signal.aborted) {
    await within(patienceMs, new Promise((resolve) => signal.addEventListener('abort', resolve)))
  }
  if (signal?.aborted) throw signal.reason
  if (!response) throw error ? networkError('fetch failed', error) : overrun('before the response')
  if (request.trailers) Object.assign(request.trailers, response.trailers)

  const { status, headers, cookies } = response
  const head = {
    status,
    statusText: response.statusText ?? (status === 200 ? 'OK' : ''),
    headers: cookies
      ? [
          ...Object.entries(headers ?? {}),
          ...cookies.map((one): [string, string] => ['set-cookie', one]),
        ]
      : headers,
    url: response.url ? redirectTarget(response.url, request.url) : request.url.href,
    redirected: response.url !== undefined,
  }
  if (hasNoBody(request.method, status)) return responseOf(null, head)
  const atOnce = !response.events && !abandoned && !error
  const { json, layout } = response
  if (atOnce && json !== undefined && isOfficialSdk(request))
    return wholeResponse({ json, layout }, head)
  const pieces = bodyPieces(response)
  if (atOnce) {
    const [whole = ''] = pieces
    // Given a string, Response would make up a content type.
    return responseOf(headers?.['content-type'] ? whole : Buffer.from(whole), head)
  }

  let timer: NodeJS.Timeout | undefined
  if (span.kind === 'llm') session.log.setUnread(entry, true)
  const paced = Boolean(session.policy.options.pace && response.events)
  const body: BodyStream = new BodyStream(
    paced ? [] : !abandoned && isOfficialSdk(request) ? gathered(pieces) : pieces,
    signal,
    {
      // SDKs read ahead of the app, so running dry is a miss only if no cancel follows.
      starved() {
        if (!abandoned || timer) return
        timer = setTimeout(() => body.end(overrun(`after ${pieces.length} events`)), patienceMs)
        session.onClose(() => clearTimeout(timer))
      },
      over() {
        clearTimeout(timer)
        session.log.setUnread(entry, false)
      },
    },
  )
  const sent = paced ? trickle(session, pieces, durationMs - headMs, body) : undefined
  if (!abandoned)
    Promise.all([finished, sent]).then(() => body.end(error && networkError('terminated', error)))
  return responseOf(body.stream, head)
}

function orAbort(wait: Promise<void> | undefined, signal?: AbortSignal): Promise<void> | undefined {
  if (!wait || !signal) return wait
  return new Promise((resolve) => {
    const go = (): void => resolve(signal.removeEventListener('abort', go))
    signal.addEventListener('abort', go)
    wait.then(go)
  })
}

/** Spreads the events over their recorded time, in at most fifty steps. */
async function trickle(
  { recordings }: Session,
  pieces: (string | Uint8Array)[],
  recordedMs: number,
  body: BodyStream,
): Promise<void> {
  const size = Math.ceil(pieces.length / 50)
  const gaps = Math.max(1, Math.ceil(pieces.length / size) - 1)
  for (const [i, piece] of pieces.entries()) {
    if (i > 0 && i % size === 0) await recordings.paced(recordedMs / gaps)
    body.push(Buffer.from(piece))
  }
}

/** The first events come one by one and the rest a few at a time, as a fast connection gives them. */
function gathered(pieces: (string | Uint8Array)[]): (string | Uint8Array)[] {
  if (pieces.some((piece) => typeof piece !== 'string')) return pieces
  const fewer = pieces.slice(0, 32)
  for (let at = fewer.length; at < pieces.length; at += 8)
    fewer.push(pieces.slice(at, at + 8).join(''))
  return fewer
}

/** Loopback ports are not stored, so a redirect within one server takes the request's. */
function redirectTarget(stored: string, from: URL): string {
  const url = new URL(stored)
  if (url.hostname === from.hostname && url.protocol === from.protocol) url.port ||= from.port
  return url.href
}
