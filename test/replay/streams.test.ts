import { brotliCompressSync, gzipSync } from 'node:zlib'
import { afterEach, expect, test, vi } from 'vitest'
import { fe } from '../../src/index.js'
import { cassette, chat, client, params, pause } from '../support/chat.js'
import { model } from '../support/model.js'
import { completion, completionEvents, serve } from '../support/server.js'

afterEach(() => {
  vi.useRealTimers()
  vi.restoreAllMocks()
})

const sse = (res) => res.writeHead(200, { 'content-type': 'text/event-stream' })
const stream = (server, options) =>
  client(server).chat.completions.create(params('a', { stream: true }), options)
async function read(events, each = () => {}) {
  const pieces = []
  for await (const event of await events) {
    pieces.push(event.choices[0].delta.content ?? '')
    if (each(pieces.length) === 'stop') break
  }
  return pieces.join('')
}

test('chunks reach the app as they arrive, and a split character survives', async () => {
  const [first, ...rest] = completionEvents(['one ', 'naïve 🙂'])
  const bytes = Buffer.from(rest.join(''))
  const middle = bytes.indexOf('🙂') + 2
  let release
  const server = await serve(async (_, res) => {
    sse(res).write(first)
    await new Promise((go) => (release = go))
    res.write(bytes.subarray(0, middle))
    await pause(20)
    return res.end(bytes.subarray(middle))
  })
  const tape = cassette()
  expect(await tape.both(() => read(stream(server), () => release()))).toEqual([
    'one naïve 🙂',
    'one naïve 🙂',
  ])
  expect(
    tape
      .text()
      .split('\n')
      .filter((line) => line.includes('chat.completion.chunk')).length,
  ).toBeLessThanOrEqual(3)
})

test('an app that breaks out does not hang, and its partial stream never replays as a whole', async () => {
  const server = await serve((_, res) => void sse(res).write(completionEvents(['one'])[0]))
  const tape = cassette()
  expect(await tape.both(() => read(stream(server), () => 'stop'))).toEqual(['one', 'one'])
  await expect(tape.replay(() => read(stream(server)))).rejects.toThrow('stops after 1 events')
})

test('aborts before the call, before headers and after two events are as with real fetch', async () => {
  const server = await serve(({ url }, res) => {
    if (url === '/events') sse(res).write('data: 1\n\ndata: 2\n\n')
    return res
  })
  const nameOf = (promise) =>
    promise.then(
      () => 'resolved',
      (error) => error.name,
    )
  const aborts = async () => {
    const before = await nameOf(fetch(`${server.url}/never`, { signal: AbortSignal.abort() }))
    const waiting = await nameOf(fetch(`${server.url}/slow`, { signal: AbortSignal.timeout(200) }))
    const control = new AbortController()
    const reader = (
      await fetch(`${server.url}/events`, { signal: control.signal })
    ).body.getReader()
    let text = ''
    while (!text.includes('2')) text += Buffer.from((await reader.read()).value)
    control.abort()
    return [before, waiting, text, await nameOf(reader.read())]
  }
  const real = await aborts()
  expect(real).toEqual(['AbortError', 'TimeoutError', 'data: 1\n\ndata: 2\n\n', 'AbortError'])
  expect(await cassette().both(aborts)).toEqual([real, real])
})

const audio = Buffer.from(Array.from({ length: 40_000 }, (_, i) => (i * 7919) % 256))
test.for([
  ['gzip', (res) => res.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('plain text'))],
  [
    'brotli',
    (res) => res.writeHead(200, { 'content-encoding': 'br' }).end(brotliCompressSync('{"a":1}')),
  ],
  ['audio', (res) => res.writeHead(200, { 'content-type': 'audio/mpeg' }).end(audio)],
  ['a 204', (res) => res.writeHead(204).end()],
  ['a 404', (res) => res.writeHead(404).end('nothing here')],
  ['a redirect', (res) => res.writeHead(302, { location: '/target' }).end()],
  [
    'a big integer',
    (res) =>
      res
        .writeHead(200, { 'content-type': 'application/json' })
        .end('{"id":9007199254740993,"x":1.0}'),
  ],
])('%s looks on replay as it does with no cassette', async ([, answer]) => {
  const server = await serve(({ url }, res) =>
    url === '/target' ? { arrived: true } : answer(res),
  )
  const look = async (init) => {
    const response = await fetch(`${server.url}/start`, init)
    const { status, statusText, ok, url, redirected, headers } = response
    const bytes = Buffer.from(await response.arrayBuffer()).toString('base64')
    return { status, statusText, ok, url, redirected, type: headers.get('content-type'), bytes }
  }
  for (const init of [{}, { redirect: 'manual' }]) {
    const [real, tape] = [await look(init), cassette()]
    expect(await tape.both(() => look(init))).toEqual([real, real])
    expect(tape.text().length).toBeLessThan(2000)
  }
})

test('replay completes under fake timers', async () => {
  const [server, tape] = [
    await model((text) => pause(text === 'a' ? 60 : 0).then(() => text)),
    cassette(),
  ]
  const both = () => Promise.all([chat(server, 'a'), chat(server, 'b')])
  await tape.use(both)
  vi.useFakeTimers()
  expect(await tape.replay(both)).toEqual(['a', 'b'])
})

test('of a 429 and then a 200, only the 200 is kept', async () => {
  const server = await serve((_, res) =>
    server.requests.length === 1
      ? void res.writeHead(429, { 'retry-after-ms': '1' }).write('{"error":')
      : completion('fine'),
  )
  const tape = cassette()
  const calls = async () => [await chat(server, 'a'), fe.run().llmCalls.length]
  expect(await tape.both(calls)).toEqual([
    ['fine', 1],
    ['fine', 1],
  ])
  expect(tape.json()).toMatchObject({ spans: [{ response: { status: 200 } }] })
  expect(tape.json().unfinished).toBeUndefined()
})

test.for([
  ['a 401', (res) => res.writeHead(401).end('{}')],
  ['a 503', (res) => res.writeHead(503, { 'x-should-retry': 'false' }).end('{}')],
  [
    'an error in a 200 stream',
    (res) => sse(res).end('data: {"error":{"message":"overloaded"}}\n\n'),
  ],
  [
    'a broken stream',
    (res) => void sse(res).write(completionEvents(['a'])[0], () => res.destroy()),
  ],
])('%s is kept only with recordErrors, and an app that carries on is told so', async ([, fail]) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  const server = await serve(({ json }, res) => (json.stream ? fail(res) : completion('fallback')))
  const app = () => read(stream(server)).catch(() => chat(server, 'b'))
  const tape = cassette()
  expect(await tape.use(app)).toBe('fallback')
  expect(tape.json().spans).toHaveLength(1)
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('recordErrors: true'))
  await expect(tape.replay(app)).rejects.toThrow('recordErrors')
  expect(await cassette({ recordErrors: true }).both(app)).toEqual(['fallback', 'fallback'])
})

test('a stream left unread is named', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  const server = await serve((_, res) => sse(res).end(completionEvents(['a']).join('')))
  await cassette().both(() => stream(server).then(() => {}))
  expect(warn.mock.calls.flat()).toEqual([
    expect.stringMatching(/cassette\.json left the stream/),
    expect.any(String),
  ])
})

test("a client that stops at Ollama's last line has had the whole answer", async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  const line = (content, more) =>
    `${JSON.stringify({ message: { content }, done: false, ...more })}\n`
  const last = line('', { done: true, prompt_eval_count: 5, eval_count: 2 })
  // It never ends the body.
  const server = await serve(async (_, res) => {
    res.writeHead(200, { 'content-type': 'application/x-ndjson' })
    for (const piece of [line('Hi'), last.slice(0, 30), last.slice(30)]) {
      res.write(piece)
      await pause(5)
    }
    return res
  })
  const ask = async () => {
    const body = JSON.stringify({ model: 'm', messages: [{ role: 'user', content: 'Hello' }] })
    const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body }
    const reader = (await fetch(`${server.url}/api/chat`, init)).body.getReader()
    for (let text = ''; !text.endsWith(last); ) text += Buffer.from((await reader.read()).value)
    return fe.run().llmCalls
  }
  const whole = [{ text: 'Hi', usage: { inputTokens: 5, outputTokens: 2 } }]
  expect(await cassette().both(ask)).toMatchObject([whole, whole])
  expect(warn).not.toHaveBeenCalled()
})
