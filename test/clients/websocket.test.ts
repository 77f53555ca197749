import { randomBytes, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { WebSocket } from 'ws'
import { cassette, pause } from '../support/chat.js'
import { serve } from '../support/server.js'
import { clients, connect, serveSockets } from './socket-server.js'

/** Never answers the same twice. */
function counting(socket) {
  socket.send('hello')
  return (message) => socket.send(`${message} ${randomBytes(4).toString('hex')}`)
}

const talk =
  ({ url }, ...messages) =>
  async () => {
    const socket = await connect(url)
    const heard = [await socket.next()]
    for (const message of messages) heard.push(await socket.ask(message))
    socket.close(1000)
    await socket.next()
    return heard
  }

function warnings() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  return () => warn.mock.calls.join('\n')
}

describe.for(clients)('%s', ([, Client]) => {
  test('text, bytes, the subprotocol and the close replay with no connection, each in its turn', async () => {
    const server = await serveSockets(
      (socket) => {
        socket.send('hello')
        return (message) => {
          if (message === 'bye') socket.close(4001, 'done')
          else socket.send(typeof message === 'string' ? `${message}!` : message.toReversed())
        }
      },
      { handleProtocols: () => 'v2' },
    )
    const long = 'é'.repeat(40_000)
    const run = async () => {
      const socket = await connect(`${server.url}/chat?room=1`, Client, ['v1', 'v2'])
      const heard = [socket.protocol, await socket.next()]
      const reply = socket.next()
      heard.push(await Promise.race([reply, pause(20).then(() => 'nothing yet')]))
      socket.send('a')
      heard.push(await reply)
      for (const message of [Buffer.of(0, 1, 255), long, 'bye'])
        heard.push(await socket.ask(message))
      return heard
    }
    const real = [
      'v2',
      'hello',
      'nothing yet',
      'a!',
      Buffer.of(255, 1, 0),
      `${long}!`,
      [4001, 'done'],
    ]
    expect(await cassette().both(run)).toEqual([real, real])
    expect(server.requests).toHaveLength(1)
  })

  test('a call that a listener makes lands in the cassette', async () => {
    const server = await serveSockets(counting)
    const lookup = await serve(() => ({ at: randomUUID() }))
    const run = () =>
      new Promise((done) => {
        new Client(server.url).onmessage = async () => done((await fetch(lookup.url)).json())
      })
    const [recorded, replayed] = await cassette().both(run)
    expect([replayed, lookup.requests.length]).toEqual([recorded, 1])
  })

  test('a lost connection replays as one, and a refused handshake only with recordErrors', async () => {
    const server = await serveSockets((socket) => () => socket.terminate(), {
      verifyClient: ({ req }) => req.url !== '/locked',
    })
    const dropped = async () => (await connect(server.url, Client)).ask('a')
    expect(await cassette().both(dropped)).toEqual(Array(2).fill([1006, '']))
    const locked = () => connect(`${server.url}/locked`, Client).catch(({ type }) => type)
    const kept = cassette({ recordErrors: true })
    expect(await kept.both(locked)).toEqual(['error', 'error'])
    expect(kept.json().spans.map(({ response }) => response.status)).toEqual([401])
    const warned = warnings()
    await expect(cassette().both(locked)).rejects.toThrow('No recording matches')
    expect(warned()).toContain('HTTP 401')
  })

  test('with no recording nothing connects, and a socket from before the cassette sends nothing', async () => {
    const server = await serveSockets(counting)
    const swallowed = () => connect(server.url, Client).catch(() => {})
    await expect(cassette().replay(swallowed)).rejects.toThrow(/No recording.*GET ws:\/\/127/)
    expect(server.requests).toHaveLength(0)

    const early = await connect(server.url, Client)
    await early.next()
    await early.ask('before')
    await expect(cassette().replay(() => early.ask('during'))).rejects.toThrow(
      /Refused a frame .* open before the cassette/,
    )
    expect(server.messages).toEqual(['before'])
  })

  test('a loopback server that is no model, and an allowed host, pass through', async () => {
    const server = await serveSockets(counting)
    for (const options of [{ recordHosts: [] }, { allowHosts: ['127.0.0.1'] }]) {
      await cassette(options).replay(async () => {
        const socket = await connect(server.url, Client)
        await socket.next()
        expect(await socket.ask('a')).toMatch(/^a /)
        socket.close()
      })
    }
  })
})

test('a changed, extra or missing frame is a miss that the app cannot swallow', async () => {
  const server = await serveSockets(counting)
  const tape = cassette()
  const [first, second] = [{ say: 'one' }, { say: { text: 'two' } }]
  await tape.use(talk(server, first, second))
  const missOf = (run) => tape.replay(() => run().catch(() => {})).catch(String)
  const idle = async () => {
    const socket = await connect(server.url)
    await socket.next()
    await socket.ask(first)
    return socket
  }
  const [changed, extra, closed, open, code, waiting] = await Promise.all([
    missOf(talk(server, first, { say: { text: 'three' } })),
    // This app waits for ever.
    missOf(() => talk(server, first, second, 'more')().then(() => new Promise(() => {}))),
    missOf(talk(server, first)),
    missOf(idle),
    missOf(async () => {
      const socket = await idle()
      await socket.ask(second)
      socket.close(4000)
    }),
    tape.replay(async () => (await idle()).next()).catch(String),
  ])
  expect(changed).toMatch(/differs[\s\S]*span 1, frame 4:\s+say\.text\s+- two\s+\+ three/)
  expect(extra).toMatch(/does not have[\s\S]*\+ "more"/)
  for (const miss of [closed, open, waiting])
    expect(miss).toMatch(/did not send[\s\S]*- \{"say":\{"text":"two"\}\}/)
  expect(code).toMatch(/close\.code\s+- 1000\s+\+ 4000/)
  expect(server.requests).toHaveLength(1)
})

test('a test that fails half way is shown its own error, and keeps its recording under -u', async () => {
  const server = await serveSockets(counting)
  const tape = cassette()
  await tape.use(talk(server, 'a', 'b'))
  const before = tape.text()
  warnings()
  const failing = () => talk(server, 'a')().then(() => Promise.reject(new Error('Wrong answer')))
  for (const mode of ['none', 'update'])
    await expect(tape.use(failing, { mode })).rejects.toThrow('Wrong answer')
  expect(tape.text()).toBe(before)
})

test('sockets to one URL get their own recordings, in whatever order they open', async () => {
  const server = await serveSockets(counting)
  const tape = cassette()
  const runs = [talk(server, 'a'), talk(server, 'b'), talk(server, 'c', 'd')]
  const recorded = await tape.use(() => Promise.all(runs.map((run) => run())))
  const backwards = runs.toReversed()
  const together = () => Promise.all(backwards.map((run) => run()))
  const inTurn = async () => [await backwards[0](), await backwards[1](), await backwards[2]()]
  for (const run of [together, inTurn])
    expect(await tape.replay(run, { failOnUnused: true })).toEqual(recorded.toReversed())
  expect(await tape.use(together, { mode: 'update' })).toEqual(recorded.toReversed())
  expect(tape.json().spans).toHaveLength(3)
  await expect(tape.replay(() => runs[0]().then(runs[0]))).rejects.toThrow(/- [bc]\s+\+ a/)
  expect(server.requests).toHaveLength(3)
})

test('-u connects only when a frame has changed, and the result replays', async () => {
  const server = await serveSockets(counting)
  const tape = cassette()
  const warned = warnings()
  const update = async (...messages) => {
    const heard = await tape.use(talk(server, ...messages), { mode: 'update' })
    expect(await tape.replay(talk(server, ...messages), { failOnUnused: true })).toEqual(heard)
    return heard
  }
  const first = await update('a', 'b')
  expect(await update('a', 'b')).toEqual(first)
  expect(await update('a')).toEqual(first.slice(0, 2))
  expect(server.messages).toEqual(['a', 'b'])

  const changed = await update('x', 'b')
  expect(changed).toEqual(['hello', expect.stringMatching(/^x /), expect.stringMatching(/^b /)])
  expect(warned()).toBe('')
  expect(await update('x', 'y')).toEqual([...changed.slice(0, 2), expect.stringMatching(/^y /)])
  expect(server.messages.slice(2)).toEqual(['x', 'b', 'x', 'y'])
  expect(warned()).toMatch(/joins two conversations.*mode: 'all'/)

  server.close()
  const before = tape.text()
  await expect(update('z')).rejects.toThrow(/recording it again failed.*old recording is kept/)
  expect(tape.text()).toBe(before)
})

test('keys in the URL, a subprotocol, a header or the frames are not stored, and others match', async () => {
  const server = await serveSockets(
    (socket, { headers }) => {
      const key = headers.authorization.slice(7)
      for (const delta of [key.slice(0, 9), key.slice(9)]) {
        socket.send(JSON.stringify({ type: 'text', delta }))
        socket.send(JSON.stringify({ type: 'other', delta: ' ' }))
      }
      return (message) => socket.close(1000, JSON.parse(message).api_key)
    },
    { handleProtocols: (offered) => [...offered][1] },
  )
  const run = (n) => async () => {
    const key = (name) => `${name}Zq7${n}Xw3Kp9Lm2Vb8Nc4`
    const socket = new WebSocket(
      `${server.url}/?api_key=${key('url')}`,
      ['token', key('bare'), `openai-insecure-api-key.${key('named')}`],
      { headers: { authorization: `Bearer ${key('header')}` } },
    )
    await once(socket, 'open')
    socket.send(JSON.stringify({ api_key: key('frame') }))
    await once(socket, 'close')
    return socket.protocol === key('bare')
  }
  const tape = cassette()
  expect([await tape.use(run(1)), await tape.replay(run(2))]).toEqual([true, true])
  expect(tape.text()).not.toMatch(/Zq7|Nc4/)
})

test('sound stays out of the JSON, in one file for a socket, and comes back exactly', async () => {
  const chunks = [3, 48, 4800].map((size) => Buffer.alloc(size, size % 251))
  const sent = [
    ...chunks.map((chunk) => ({
      type: 'response.output_audio.delta',
      delta: chunk.toString('base64'),
    })),
    { type: 'response.output_audio_transcript.delta', delta: 'Well' },
    { parts: [{ inlineData: { data: chunks[1].toString('base64') } }] },
  ].map((event) => JSON.stringify(event))
  const all = [...sent, chunks[2], Buffer.from(sent[1])]
  const server = await serveSockets((socket) => () => {
    for (const message of all) socket.send(message)
  })
  const run = (fill) => async () => {
    const socket = await connect(server.url)
    const audio = Buffer.alloc(60, fill).toString('base64')
    socket.send(JSON.stringify({ type: 'input_audio_buffer.append', audio }))
    return Promise.all(all.map(socket.next))
  }
  const tape = cassette()
  expect(await tape.both(run(7))).toEqual([all, all])
  expect(tape.text()).toContain('Well')
  expect(tape.text()).not.toMatch(/AwMD|MDAwMDAw|Hx8fHx8f|BwcHBwcH/)
  const files = readdirSync(dirname(tape.path), { recursive: true })
  expect(files.filter((file) => file.endsWith('.bin'))).toHaveLength(1)
  await expect(tape.replay(run(8))).rejects.toThrow(/audio\s+- \[sha256/)
})

test("the app's own id and clock match, and the id is handed back", async () => {
  const server = await serveSockets(
    (socket) => (message) => socket.send(`got ${JSON.parse(message).id}`),
  )
  const run = async () => {
    const id = randomUUID()
    const reply = await (await connect(server.url)).ask({ id, at: new Date().toISOString() })
    return reply === `got ${id}`
  }
  expect(await cassette().both(run)).toEqual([true, true])
})

test('a socket that is left open is kept, and is refused in the next cassette', async () => {
  const server = await serveSockets(counting)
  const tape = cassette()
  let socket
  const run = async () => {
    socket = await connect(server.url)
    await socket.next()
    return socket.ask('a')
  }
  const [recorded, replayed] = await tape.both(run)
  expect(replayed).toBe(recorded)
  await expect(cassette().use(() => socket.ask('b'))).rejects.toThrow('which has ended')
  expect(server.messages).toEqual(['a'])
})

test('a replay completes under fake timers', async () => {
  const server = await serveSockets(counting)
  const tape = cassette()
  const recorded = await tape.use(talk(server, 'a'))
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  expect(await tape.replay(talk(server, 'a'))).toEqual(recorded)
})
