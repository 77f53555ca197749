import { once } from 'node:events'
import http from 'node:http'
import http2 from 'node:http2'
import { gzipSync } from 'node:zlib'
import {
  BedrockRuntimeClient,
  ConverseCommand,
  ConverseStreamCommand,
  InvokeModelWithBidirectionalStreamCommand,
} from '@aws-sdk/client-bedrock-runtime'
import { NodeHttpHandler } from '@smithy/node-http-handler'
import * as undici from 'undici'
import { expect, onTestFinished, test } from 'vitest'
import { loadRun, tool } from '../../src/index.js'
import { encodeFrames } from '../../src/providers/event-stream.js'
import { inScope } from '../../src/run/scope.js'
import { cassette, pause } from '../support/chat.js'
import { serve } from '../support/server.js'

async function serve2(handle) {
  const seen = { connections: 0, requests: [] }
  const server = http2.createServer()
  server.on('session', (session) => {
    seen.connections++
    onTestFinished(() => session.destroy())
  })
  server.on('stream', (stream, headers) => {
    seen.requests.push(headers)
    handle(
      stream.on('error', () => {}),
      headers,
    )
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return Object.assign(seen, { url: `http://127.0.0.1:${server.address().port}` })
}

const echo = (stream, headers) => {
  stream.respond({ ':status': 200 })
  stream.end(headers[':path'])
}

/** As one made at module level is: in no test's scope. */
function sharedSession(url) {
  const session = inScope(undefined, () => http2.connect(url))
  onTestFinished(() => session.destroy())
  return session
}

/** All that an app can see of one request. */
function ask(session, path, body) {
  const stream = session.request({ ':path': path, ':method': body ? 'POST' : 'GET' }).end(body)
  const seen = { text: '' }
  stream.on('response', (headers) => Object.assign(seen, { status: headers[':status'] }))
  stream.on('data', (chunk) => Object.assign(seen, { text: seen.text + chunk }))
  stream.on('trailers', (got) => Object.assign(seen, { trailers: Object.entries(got) }))
  stream.on('error', ({ code, message }) => Object.assign(seen, { code, message }))
  return new Promise((done) => stream.on('close', () => done({ ...seen, reset: stream.rstCode })))
}

const usage = { inputTokens: 10, outputTokens: 2, totalTokens: 12 }
const conversed = { output: { message: { role: 'assistant', content: [{ text: 'Hi' }] } }, usage }
const event = (type, data) =>
  encodeFrames([
    {
      headers: { ':event-type': type, ':message-type': 'event' },
      payload: Buffer.from(JSON.stringify(data)),
    },
  ])
const secretAccessKey = 'wJalrXUtnFEMI7K7MDENGbPxRfiCY9'
const bedrock = ({ url }, more) =>
  new BedrockRuntimeClient({
    region: 'us-east-1',
    endpoint: url,
    credentials: { accessKeyId: 'AKIAIOSFODNN7EXAMPLE', secretAccessKey },
    ...more,
  })
const prompt = (text) => ({ modelId: 'm', messages: [{ role: 'user', content: [{ text }] }] })
const converse = async (client, text) =>
  (await client.send(new ConverseCommand(prompt(text)))).output.message.content[0].text

test.for([[['127.0.0.1']], [[]]])(
  "Bedrock's default client records, streams, replays with no connection and misses (recordHosts: %j)",
  async ([recordHosts]) => {
    let release
    const server = await serve2(async (stream, headers) => {
      stream.resume().respond({
        'content-type': headers[':path'].endsWith('stream')
          ? 'application/vnd.amazon.eventstream'
          : 'application/json',
      })
      if (!headers[':path'].endsWith('stream')) return stream.end(JSON.stringify(conversed))
      stream.write(event('contentBlockDelta', { contentBlockIndex: 0, delta: { text: 'Hel' } }))
      await new Promise((done) => {
        release = done
      })
      stream.write(event('contentBlockDelta', { contentBlockIndex: 0, delta: { text: 'lo' } }))
      stream.write(event('messageStop', { stopReason: 'end_turn' }))
      stream.end(event('metadata', { usage }))
    })
    const client = bedrock(server)
    const run = async () => {
      const texts = [await converse(client, 'a')]
      for await (const part of (await client.send(new ConverseStreamCommand(prompt('b')))).stream) {
        release()
        if (part.contentBlockDelta) texts.push(part.contentBlockDelta.delta.text)
      }
      return texts
    }
    const tape = cassette({ recordHosts })
    expect(await tape.use(run)).toEqual(['Hi', 'Hel', 'lo'])
    const { connections } = server
    expect(await tape.replay(run)).toEqual(['Hi', 'Hel', 'lo'])
    await expect(tape.replay(() => converse(client, 'z').catch(() => {}))).rejects.toThrow(
      /content\[0\]\.text\s+- a\s+\+ z/,
    )
    expect(server.connections).toBe(connections)
    expect(loadRun(tape.path).spans).toMatchObject([
      { kind: 'llm', text: 'Hi', usage: { inputTokens: 10 } },
      { kind: 'llm', text: 'Hello', usage: { outputTokens: 2 } },
    ])
    expect(tape.text()).not.toMatch(/AKIA|Signature/)
    const [sent] = server.requests
    const signed = /SignedHeaders=([^,]+)/.exec(sent.authorization)[1].split(';')
    expect(signed.filter((name) => sent[name] === undefined)).toEqual([])
  },
)

test('a cassette recorded over HTTP/1.1 replays over HTTP/2', async () => {
  const server = await serve(() => conversed)
  const tape = cassette()
  await tape.use(() => converse(bedrock(server, { requestHandler: new NodeHttpHandler() }), 'a'))
  await server.close()
  expect(await tape.replay(() => converse(bedrock(server), 'a'))).toBe('Hi')
})

test("a shared session puts each request in its own test's cassette, and connects only to record", async () => {
  const server = await serve2(echo)
  const tapes = [cassette(), cassette()]
  const all = (session, mode) =>
    Promise.all(
      tapes.map((tape, i) =>
        tape.use(
          () =>
            // The second request is made from an event of the first.
            new Promise((done) => {
              const first = session.request({ ':path': `/first-${i}` }).resume()
              first.on('end', () => done(ask(session, `/second-${i}`)))
            }),
          { mode },
        ),
      ),
    )
  const answers = [{ text: '/second-0' }, { text: '/second-1' }]
  expect(await all(sharedSession(server.url), 'once')).toMatchObject(answers)
  const session = sharedSession(server.url)
  await once(session, 'connect')
  expect(await all(session, 'none')).toMatchObject(answers)
  expect(tapes.map((tape) => loadRun(tape.path).spans.map(({ name }) => name))).toEqual([
    ['GET /first-0', 'GET /second-0'],
    ['GET /first-1', 'GET /second-1'],
  ])
  expect(server.connections).toBe(1)
})

test('a session that is connected already lets nothing out of a cassette', async () => {
  const server = await serve2(echo)
  const session = http2.connect(server.url)
  await ask(session, '/before')
  await expect(cassette().replay(() => ask(session, '/during'))).rejects.toThrow('No recording')
  expect(await ask(session, '/after')).toMatchObject({ text: '/after' })
  session.close()
  expect(server.requests).toHaveLength(2)
})

test('trailers, resets and empty or large bodies are, recorded and replayed, what they are for real', async () => {
  const server = await serve2(async (stream, { ':path': path }) => {
    let size = 0
    await once(
      stream.on('data', ({ length }) => (size += length)),
      'end',
    )
    if (path === '/refused') return stream.close(http2.constants.NGHTTP2_REFUSED_STREAM)
    if (path === '/none') return stream.respond({ ':status': 204 })
    stream.respond({ ':status': 200 }, { waitForTrailers: true })
    if (!path.startsWith('/reset')) {
      stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': '5' }))
      return stream.end(`${size} `.repeat(20_000))
    }
    stream.write('part')
    await pause(20)
    stream.close(Number(path.split('-')[1]))
  })
  const paths = ['/trailers', '/refused', '/none', '/reset-2', '/reset-8', '/reset-11']
  const run = async () => {
    const session = http2.connect(server.url)
    const seen = await Promise.all(paths.map((path) => ask(session, path, 'x'.repeat(200_000))))
    session.close()
    return seen
  }
  const real = await run()
  expect(real.map(({ reset }) => reset)).toEqual([0, 7, 0, 2, 8, 11])
  expect(real[0].trailers).toEqual([['grpc-status', '5']])
  expect(await cassette({ recordErrors: true }).both(run)).toEqual([real, real])
})

test('a compressed reply is stored decoded, without the key that it echoes', async () => {
  const key = 'k3y-9f8e7d6c5b4a39281706'
  const server = await serve2((stream, headers) => {
    stream.respond({ 'content-encoding': 'gzip' }, { waitForTrailers: true })
    stream.on('wantTrailers', () => stream.sendTrailers({ 'x-token': 'trailing-0a1b2c3d4e' }))
    stream.end(gzipSync(`got ${headers['x-api-key']}`))
  })
  const tape = cassette()
  const run = async () =>
    String(await sharedSession(server.url).request({ 'x-api-key': key }).toArray())
  expect(await tape.both(run)).toEqual([`got ${key}`, expect.stringMatching(/^got __REDACTED/)])
  expect(tape.text()).not.toMatch(/k3y-|trailing-/)
})

test('an abort reaches the server, and the part that came never replays as a whole reply', async () => {
  let closed
  const server = await serve2((stream) => {
    closed = once(stream, 'close').then(() => stream.rstCode)
    stream.respond()
    stream.write('first')
  })
  const tape = cassette()
  const run = async () => {
    const stop = new AbortController()
    const stream = sharedSession(server.url).request({}, { signal: stop.signal })
    const [first] = await once(stream, 'data')
    stop.abort()
    const [{ name }] = await once(stream, 'error')
    return [String(first), name]
  }
  expect(await tape.both(run)).toEqual(Array(2).fill(['first', 'AbortError']))
  expect(await closed).toBe(http2.constants.NGHTTP2_CANCEL)
  expect(tape.json().spans[0].abandoned).toBe(true)
})

test('a loopback server that is no model passes through, two-way streams and failures included', async () => {
  const server = await serve2((stream) => {
    stream.respond()
    stream.pipe(stream)
  })
  await cassette({ recordHosts: [] }).replay(async () => {
    const session = http2.connect(server.url)
    const stream = session.request({ ':method': 'POST' })
    stream.write('ping')
    expect(String(await once(stream, 'data'))).toBe('ping')
    const closed = new Promise((done) => session.close(done))
    stream.end('pong')
    expect(String(await once(stream, 'data'))).toBe('pong')
    await closed

    const gone = await serve(() => ({}))
    await gone.close()
    const dead = http2.connect(gone.url)
    const [[error]] = await Promise.all([once(dead, 'error'), ask(dead, '/')])
    expect(error.code).toBe('ECONNREFUSED')
  })
})

test('a request that waits for its reply is refused with advice, and may run inside a tool', async () => {
  const server = await serve2((stream) => {
    stream.respond()
    stream.pipe(stream)
  })
  const talk = async () => {
    const stream = sharedSession(server.url).request({ ':method': 'POST' })
    stream.write('ping')
    const [reply] = await once(stream, 'data')
    stream.end()
    return String(reply)
  }
  async function* body() {
    yield { chunk: { bytes: Buffer.from('{}') } }
    await new Promise(() => {})
  }
  const sonic = new InvokeModelWithBidirectionalStreamCommand({ modelId: 'm', body: body() })
  const advice = /Refused .*two-way stream.* tool\(\).*allowHosts/
  await Promise.all([
    expect(cassette().use(() => talk().catch(() => {}))).rejects.toThrow(advice),
    expect(cassette({ recordHosts: [] }).use(() => bedrock(server).send(sonic))).rejects.toThrow(
      advice,
    ),
    expect(cassette().both(tool('talk', talk))).resolves.toEqual(['ping', 'ping']),
  ])
  expect(server.requests).toHaveLength(1)
})

test('several cookies stay apart, over HTTP/2 as over node:http and undici', async () => {
  const cookies = ['a=1; Expires=Thu, 01 Jan 2099 00:00:00 GMT', 'b=2', 'c=3']
  const one = await serve((_, res) => res.setHeader('set-cookie', cookies).end('x'))
  const two = await serve2((stream) =>
    stream.respond({ 'set-cookie': cookies }, { endStream: true }),
  )
  const newer = new undici.Agent().compose(undici.interceptors.dump())
  const run = async () =>
    [
      (await once(sharedSession(two.url).request().resume(), 'response'))[0],
      (await once(http.get(one.url), 'response'))[0].resume().headers,
      (await undici.request(one.url)).headers,
      (await undici.request(one.url, { dispatcher: newer })).headers,
    ].map((headers) => headers['set-cookie'])
  expect(await cassette().both(run)).toEqual(Array(2).fill(Array(4).fill(cookies)))
})
