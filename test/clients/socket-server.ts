import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { on, once } from 'node:events'
import http from 'node:http'
import { setImmediate } from 'node:timers'
import { WebSocket as UndiciWebSocket } from 'undici'
import { onTestFinished } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { pause } from '../support/chat.js'

/** A loopback WebSocket server that closes with the test. `greet(socket)` returns what handles a message. */
export async function serveSockets(greet, options = {}, server = http.createServer()) {
  const seen = { requests: [], messages: [] }
  const sockets = new WebSocketServer({ server, perMessageDeflate: true, ...options })
  sockets.on('connection', (socket, request) => {
    seen.requests.push(request)
    const handle = greet(socket, request)
    socket.on('message', (data, binary) => {
      const message = binary ? data : String(data)
      seen.messages.push(message)
      handle?.(message)
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const close = () => {
    for (const socket of sockets.clients) socket.terminate()
    server.close()
  }
  onTestFinished(close)
  const { port } = server.address()
  return Object.assign(seen, { port, url: `ws://127.0.0.1:${port}`, close })
}

export const clients = Object.entries({
  ws: WebSocket,
  undici: UndiciWebSocket,
  ...(globalThis.WebSocket && { global: globalThis.WebSocket }),
})

/** An open socket, whose `next()` is its next message, or its close as `[code, reason]`. */
export async function connect(url, Client = WebSocket, protocols = []) {
  const socket = new Client(url, protocols)
  socket.binaryType = 'arraybuffer'
  const events = new EventTarget()
  const heard = on(events, 'heard')
  const hear = (detail) => events.dispatchEvent(new CustomEvent('heard', { detail }))
  socket.onmessage = ({ data }) => hear(typeof data === 'string' ? data : Buffer.from(data))
  const closed = new Promise((done) => {
    socket.onclose = ({ code, reason }) => setImmediate(done, [code, reason])
  })
  await new Promise((onopen, onerror) => Object.assign(socket, { onopen, onerror }))
  const next = () => Promise.race([heard.next().then(({ value }) => value[0].detail), closed])
  const ask = (message) => {
    socket.send(message.constructor === Object ? JSON.stringify(message) : message)
    return next()
  }
  return Object.assign(socket, { next, ask })
}

/** A key with a certificate for 127.0.0.1, in one text. */
export function selfSigned() {
  const args =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout -'
  return String(execFileSync('openssl', args.split(' '), { stdio: 'pipe' }))
}

export const newId = (kind) => `${kind}_${randomBytes(6).toString('hex')}`

/** OpenAI's Responses socket, which echoes its input, and fails on `fail`. */
export function responses(socket) {
  const send = (type, more) => socket.send(JSON.stringify({ type, ...more }))
  return async (message) => {
    const { input, model } = JSON.parse(message)
    if (input === 'fail') return send('error', { status: 429, error: { message: 'Slow down' } })
    const text = `echo: ${input}`
    send('response.output_text.delta', { delta: text })
    await pause(20)
    const output = [{ type: 'message', content: [{ type: 'output_text', text }] }]
    const usage = { input_tokens: 100, output_tokens: 20 }
    send('response.completed', {
      response: { id: newId('resp'), model, status: 'completed', output, usage },
    })
  }
}
