import { type StoredExchange, wasGivenUp } from '../../../cassette/format/cassette.js'
import { limits, tooLarge } from '../../../cassette/format/limits.js'
import { storedResponse } from '../../../cassette/http/response.js'
import { learnFromHeaders } from '../../../cassette/secrets/learn.js'
import { replyOf } from '../../../cassette/to-run.js'
import { fields, parsed } from '../../../providers/fields.js'
import { isPaidCall } from '../../../providers/lookalike.js'
import { messageOf } from '../../../run/error.js'
import { clip } from '../../../run/printable.js'
import { callName } from '../../match/key.js'
import { takeOutLateSecrets } from '../../save/late-secrets.js'
import type { SessionScope } from '../../session/active.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'
import { logCall } from '../logged.js'
import { BodyStream } from './body-stream.js'
import { warnIfJobFailed } from './failed-job.js'
import { noteRecordedTokens } from './kept-marks.js'
import { lapsedProblem } from './lapsed.js'
import { checkForLostWrite } from './lost-write.js'
import type { Outgoing, Send } from './outgoing.js'
import { priceOf } from './price.js'
import { hasNoBody, responseOf } from './response.js'
import { markIn, warnOfMarkInPrompt, withRealTokens } from './tokens.js'

type Ending = 'whole' | 'abandoned' | { error: unknown }

/** Sends a request and logs its answer, while each chunk reaches the app as it arrives. */
export async function recordExchange(
  scope: SessionScope,
  source: 'recorded' | 'live' | 'mocked',
  call: Pick<StoredExchange, 'kind' | 'api' | 'request'>,
  request: Outgoing,
  send: Send,
): Promise<Response> {
  const session = scope.recorder
  const abandon = (): void => end('abandoned')
  const logged = logCall<StoredExchange>(scope, source, { ...call }, abandon)
  const { entry } = logged
  const chunks: Uint8Array[] = []
  const upstream = new AbortController()
  let head: Response | undefined
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined
  let body: BodyStream | undefined
  let sentMark = source === 'mocked' ? undefined : markIn(request)

  const end = (ending: Ending): void =>
    logged.end(() => {
      request.signal?.removeEventListener('abort', abandon)
      if (ending !== 'whole') {
        upstream.abort(request.signal?.reason)
        reader?.cancel().catch(() => {})
      }
      try {
        complete(session, entry, head, Buffer.concat(chunks), ending)
        const trailers = Object.entries(request.trailers ?? {})
        learnFromHeaders(trailers)
        if (entry.stored.response && trailers.length > 0)
          entry.stored.response.trailers = request.trailers
        const lapsed = source !== 'mocked' && lapsedProblem(session, entry.stored, sentMark)
        if (lapsed) throw lapsed
        if (source === 'recorded') {
          warnIfJobFailed(session, entry.stored)
          checkForLostWrite(session, entry)
        }
      } catch (error) {
        entry.spoiled = true
        session.fail(error as Error)
      }
      markRetried(session, entry, request)
    })
  request.signal?.addEventListener('abort', abandon)
  learnFromHeaders(request.headers())

  try {
    const real = sentMark ? await withRealTokens(session, request) : request
    sentMark &&= markIn(real)
    if (sentMark && call.kind === 'llm') warnOfMarkInPrompt(session, real)
    takeOutLateSecrets(request.headers())
    head = await send({ ...real, signal: upstream.signal })
  } catch (error) {
    // With no abort of its own to explain it, the app's test has ended, and nobody is listening.
    if (entry.done && !request.signal?.aborted) return new Promise(() => {})
    end({ error })
    throw error
  }
  if (request.signal?.aborted) throw request.signal.reason
  learnFromHeaders(head.headers)
  const { status, statusText, headers, redirected } = head
  const shown = { status, statusText, headers, redirected, url: head.url || request.url.href }
  if (!head.body || hasNoBody(request.method, status)) {
    end('whole')
    return responseOf(null, shown)
  }

  entry.stored.response = { status }
  if (/event-?stream|ndjson/.test(headers.get('content-type') ?? '')) {
    session.log.noteHead(entry)
    session.log.setUnread(entry, call.kind === 'llm')
  }
  body = new BodyStream([], request.signal, {
    stopped: abandon,
    over: () => session.log.setUnread(entry, false),
  })
  reader = head.body.getReader()
  const pump = async (from: NonNullable<typeof reader>, to: BodyStream): Promise<void> => {
    let size = 0
    const isLast = call.api === 'ollama' ? watchForDone() : undefined
    for (let read = await from.read(); !read.done && !entry.done; read = await from.read()) {
      size += read.value.length
      if (size > limits.bodyBytes) {
        entry.spoiled = true
        chunks.length = 0
        throw session.fail(tooLarge(`The answer from ${callName(call)}`, limits.bodyBytes))
      }
      chunks.push(read.value)
      // A copy, since the app may change or transfer what it is given.
      to.push(new Uint8Array(read.value))
      if (!isLast?.(read.value)) continue
      from.cancel().catch(() => {})
      break
    }
    if (entry.done) return
    end('whole')
    to.end()
  }
  pump(reader, body).catch((error: unknown) => {
    if (entry.done) return
    end({ error })
    body.end(error)
  })
  return responseOf(body.stream, shown)
}

function complete(
  session: Session,
  entry: Entry<StoredExchange>,
  head: Response | undefined,
  bytes: Buffer,
  ending: Ending,
): void {
  const { stored } = entry
  const { keepHeaders, prices } = session.policy.options
  if (head) stored.response = storedResponse(head, bytes, { keepHeaders, cut: ending !== 'whole' })
  if (stored.kind === 'http') noteRecordedTokens(session, stored)
  if (ending === 'abandoned') stored.abandoned = true
  if (typeof ending === 'object') {
    const cause = (ending.error as Error | undefined)?.cause ?? ending.error
    const { code } = (cause ?? {}) as { code?: unknown }
    stored.error = { message: messageOf(cause), code: typeof code === 'string' ? code : undefined }
  }
  const reply = replyOf(stored)
  // SDKs stop reading at the model's last event, which leaves nothing out.
  if (
    stored.abandoned &&
    stored.response?.events &&
    reply.finishReason &&
    !reply.cut &&
    endsWithLastEvent(bytes)
  ) {
    stored.abandoned = undefined
  }
  const status = head?.status ?? 0
  // From a shop, a 402 is a declined card.
  const isOutOfCredit = status === 402 && isPaidCall(stored.request)
  const accident =
    stored.kind === 'llm'
      ? status >= 400
      : status >= 500 || [401, 403, 407, 408, 429].includes(status) || isOutOfCredit
  // A proxy's login page comes with a 200.
  const page = stored.api && /^\s*<(?:!doctype html|html)\b/i.test(stored.response?.text ?? '')
  const failure = accident ? `HTTP ${status}` : page ? 'an HTML page' : reply.error
  entry.failure = failure && clip(failure, 200)
  if (stored.api && head) stored.costUsd = priceOf(stored, prices, reply)
}

/** Ollama's client stops at a line that says `done` or holds an error, and neither reads on nor cancels. */
function watchForDone(): (chunk: Uint8Array) => boolean {
  let line = ''
  return (chunk) => {
    const lines = (line + Buffer.from(chunk).toString('latin1')).split('\n')
    line = lines.pop() as string
    const { done, error } = fields(parsed(lines.at(-1) ?? ''))
    return line === '' && (done === true || error !== undefined)
  }
}

function endsWithLastEvent(bytes: Buffer): boolean {
  return /(?:\[DONE\]|"message_stop"\s*\})\s*$/.test(bytes.subarray(-200).toString())
}

/** A success makes good the failed attempts at the same request, so that only it is kept. */
function markRetried(session: Session, entry: Entry<StoredExchange>, request: Outgoing): void {
  if (
    entry.failure ||
    !entry.stored.response ||
    entry.source === 'mocked' ||
    session.policy.options.recordErrors
  )
    return
  // An SDK's own time-out looks like the app's abort, but for this header on the next attempt.
  const isRetry = Number(request.headers().get('x-stainless-retry-count')) > 0
  let text: string | undefined
  for (const other of session.log.entries) {
    const { stored } = other as Entry<StoredExchange>
    const failed = other.failure || (isRetry && wasGivenUp(stored))
    if (!failed || !stored.request || other.timing.finished > entry.timing.started) continue
    text ??= JSON.stringify(entry.stored.request)
    if (JSON.stringify(stored.request) === text) other.retried = true
  }
}
