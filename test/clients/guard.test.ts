import { once } from 'node:events'
import http from 'node:http'
import net from 'node:net'
import tls from 'node:tls'
import axios from 'axios'
import * as undici from 'undici'
import { expect, onTestFinished, test } from 'vitest'
import { tool } from '../../src/index.js'
import { cassette, chat, pause } from '../support/chat.js'
import { model } from '../support/model.js'
import { serve } from '../support/server.js'

async function listening(server) {
  const seen = { connections: 0 }
  server.on('connection', (socket) => {
    seen.connections++
    onTestFinished(() => void socket.on('error', () => {}).destroy())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return Object.assign(seen, { port: server.address().port })
}

test.for([
  ['net', (port) => net.connect(port, '127.0.0.1')],
  ['tls', (port) => tls.connect({ port, host: '127.0.0.1' })],
  [
    'an upgrade that is no WebSocket',
    (port) =>
      http.get({
        port,
        host: '127.0.0.1',
        headers: { connection: 'upgrade', upgrade: 'tcp' },
      }),
  ],
])('%s is refused with advice, though the app swallows the error', async ([, open]) => {
  const server = await listening(net.createServer())
  const run = cassette().replay(
    () => new Promise((done) => open(server.port).on('error', done).write('x')),
  )
  await expect(run).rejects.toThrow(/Refused .*127\.0\.0\.1.* tool\(\).*allowHosts/)
  expect(server.connections).toBe(0)
})

test('a socket may be opened by a tool that is being recorded, or to an allowed host', async () => {
  const server = await listening(net.createServer((socket) => socket.end('row')))
  const read = async () => String(await net.connect(server.port, '127.0.0.1').toArray())
  expect(await cassette().both(tool('db', read))).toEqual(['row', 'row'])
  expect(await cassette({ allowHosts: [`127.0.0.1:${server.port}`] }).replay(read)).toBe('row')
  expect(server.connections).toBe(2)
})

test('a connection that was opened before the cassette lets nothing out', async () => {
  const server = await serve(() => ({}))
  const httpAgent = new http.Agent({ keepAlive: true })
  const pinned = new undici.Client(server.url)
  const calls = [
    () => axios.get(server.url, { httpAgent, proxy: false }),
    async () => (await pinned.request({ method: 'GET', path: '/' })).body.text(),
  ]
  for (const call of calls) {
    await call()
    await expect(cassette().replay(() => call().catch(() => {}))).rejects.toThrow(
      /No recording|Refused/,
    )
  }
  await pinned.destroy()
  expect(server.requests).toHaveLength(2)
})

test('node:http: streams arrive as they are sent, and redirects, 204 and broken connections replay', async () => {
  let release
  const server = await serve(async ({ url }, res) => {
    if (url === '/old') return res.writeHead(302, { location: '/none' }).end()
    if (url === '/none') return res.writeHead(204).end()
    res.writeHead(200).write('first')
    await new Promise((done) => {
      release = done
    })
    return res.destroy()
  })
  const run = async () => {
    const { status } = await axios.get(`${server.url}/old`, { proxy: false })
    const { data } = await axios.get(`${server.url}/stream`, {
      proxy: false,
      responseType: 'stream',
    })
    const [first] = await once(data, 'data')
    release()
    return [status, String(first), (await once(data, 'error')).length]
  }
  expect(await cassette({ recordErrors: true }).both(run)).toEqual([
    [204, 'first', 1],
    [204, 'first', 1],
  ])
  expect(server.requests).toHaveLength(3)
})

test("the user's own server puts each model call in its caller's cassette", async () => {
  const provider = await model()
  const app = await listening(
    http.createServer((req, res) =>
      req
        .resume()
        .on('end', async () => res.end(await pause(10).then(() => chat(provider, req.url)))),
    ),
  )
  const url = `http://127.0.0.1:${app.port}`
  const callers = [
    async () => (await fetch(`${url}/a`)).text(),
    async () => (await axios.get(`${url}/b`, { proxy: false })).data,
  ]
  const tapes = callers.map(() => cassette({ recordHosts: [] }))
  const answers = await Promise.all(callers.map((call, i) => tapes[i].both(call)))
  expect(answers).toEqual([
    ['echo: /a', 'echo: /a'],
    ['echo: /b', 'echo: /b'],
  ])
  expect(tapes.map((tape) => tape.json().spans.length)).toEqual([1, 1])
  expect(provider.requests).toHaveLength(2)
})
