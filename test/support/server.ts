import { once } from 'node:events'
import { createServer } from 'node:http'
import { crc32 } from 'node:zlib'
import { onTestFinished } from 'vitest'

/**
 * A loopback server that closes with the test. `handle(request, res)` either returns a value to
 * send as JSON or writes to `res` itself. `requests` holds what arrived.
 */
export async function serve(handle, finished = onTestFinished) {
  const requests = []
  const server = createServer(async (req, res) => {
    const bytes = Buffer.concat(await req.toArray().catch(() => []))
    const text = bytes.toString()
    const json =
      /json/.test(req.headers['content-type'] ?? '') && text ? JSON.parse(text) : undefined
    const request = { method: req.method, url: req.url, headers: req.headers, bytes, text, json }
    requests.push(request)
    const reply = await handle(request, res)
    if (reply === undefined || reply === res || res.headersSent) return
    res.setHeader('content-type', 'application/json')
    res.end(JSON.stringify(reply))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const close = () => {
    server.closeAllConnections()
    return new Promise((done) => server.close(() => done()))
  }
  finished(close)
  const { port } = server.address()
  return { url: `http://127.0.0.1:${port}`, port, requests, close }
}

/** An OpenAI chat completion. `message` is its text, or `{ toolCalls: [{ name, args }] }`. */
export function completion(message, model = 'gpt-4o-mini') {
  // The same for the same reply, and distinct otherwise, since LangGraph merges messages by id.
  const id = `chatcmpl-${crc32(JSON.stringify(message))}`
  const calls = message.toolCalls?.map(({ name, args }, i) => ({
    id: `call_${i}`,
    type: 'function',
    function: { name, arguments: JSON.stringify(args) },
  }))
  return {
    id,
    object: 'chat.completion',
    created: 1,
    model,
    choices: [
      {
        index: 0,
        message: { role: 'assistant', content: calls ? null : message, tool_calls: calls },
        finish_reason: calls ? 'tool_calls' : 'stop',
      },
    ],
    usage: { prompt_tokens: 100, completion_tokens: 20, total_tokens: 120 },
  }
}

/** The server-sent events of a streamed OpenAI chat completion, one per piece of text. */
export function completionEvents(pieces, model = 'gpt-4o-mini') {
  const event = (delta, finish_reason = null) =>
    `data: ${JSON.stringify({
      id: 'chatcmpl-1',
      object: 'chat.completion.chunk',
      model,
      choices: [{ index: 0, delta, finish_reason }],
    })}\n\n`
  return [...pieces.map((content) => event({ content })), event({}, 'stop'), 'data: [DONE]\n\n']
}
