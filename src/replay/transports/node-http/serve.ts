import type { IncomingMessage, ServerResponse } from 'node:http'
import { exchange } from '../../calls/http/exchange.js'
import type { Send } from '../../calls/http/outgoing.js'
import type { CallScope } from '../../session/active.js'
import { decoded, headersOf, plainHeaders, wholeBody } from '../node-streams.js'

/** Answers an HTTP request that was meant for `url`. Rejects where the connection should fail. */
export async function serve(
  scope: CallScope,
  url: URL,
  req: IncomingMessage,
  res: ServerResponse,
  send: Send,
  answer = exchange,
): Promise<void> {
  const gone = new AbortController()
  res.once('close', () => res.writableFinished || gone.abort())
  const headers = headersOf(req.headers)
  const body = await wholeBody(decoded(req, headers))
  const request = {
    method: req.method ?? 'GET',
    url,
    headers: () => headers,
    body,
    signal: gone.signal,
  }
  const response = await answer(scope, request, send)
  res.sendDate = false
  res.writeHead(response.status, response.statusText, [
    ...plainHeaders(response).flat(),
    'connection',
    'close',
  ])
  res.flushHeaders()
  for await (const chunk of response.body ?? []) {
    // One piece at a time, so that a failure after it cannot overtake it.
    await new Promise((written) => {
      res.once('close', written)
      res.write(chunk, () => written(res.off('close', written)))
    })
  }
  res.end()
}
