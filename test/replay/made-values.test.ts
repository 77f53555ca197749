import nodeCrypto, { randomBytes, randomUUID } from 'node:crypto'
import { afterEach, expect, test, vi } from 'vitest'
import { evaluate, fe, relevance, tool } from '../../src/index.js'
import { idCount, noteId, orderOfId } from '../../src/replay/match/made/ids.js'
import { cassette, chat, client, params } from '../support/chat.js'
import { model } from '../support/model.js'
import { completionEvents, serve } from '../support/server.js'

afterEach(() => vi.useRealTimers())

function at(time, zone = 'UTC') {
  vi.stubEnv('TZ', zone)
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse(time), shouldAdvanceTime: true })
}
const [then, later] = ['2031-03-04T23:40:10Z', '2031-04-12T09:05:55Z']
const pad = (number) => String(number).padStart(2, '0')

test.for([
  ['toDateString', () => new Date().toDateString()],
  ['toString', () => `${new Date()}`],
  ['ISO', () => new Date().toISOString()],
  ['the ISO day', () => new Date().toISOString().slice(0, 10)],
  ['JSON', () => JSON.stringify({ at: new Date() })],
  ['a locale', () => new Date().toLocaleString('de-DE', { dateStyle: 'full', timeStyle: 'short' })],
  ['a weekday', () => new Date().toLocaleDateString('en-US', { weekday: 'long' })],
  ['Intl', () => new Intl.DateTimeFormat('ja-JP', { timeZone: 'Asia/Tokyo' }).format()],
  ['milliseconds', () => `${Date.now()}`],
  ['a week ago', () => new Date(Date.now() - 7 * 86_400_000).toISOString()],
  [
    'getters',
    (d = new Date()) =>
      `${d.getDate()}/${d.getMonth() + 1}/${d.getFullYear()} at ${d.getHours()}:${pad(d.getMinutes())}`,
  ],
])(
  "today's date by %s replays later and elsewhere, with its answer as recorded",
  async ([, now]) => {
    const [server, tape] = [await model(), cassette()]
    const app = (rule) => async () => {
      const first = await chat(server, `Today is ${now()}. ${rule}`)
      return chat(server, `Today is ${now()}. You said: ${first}`)
    }
    at(then, 'America/New_York')
    const recorded = await tape.use(app('Be brief.'))
    const file = tape.text()
    at(later, 'Asia/Kolkata')
    expect(await tape.replay(app('Be brief.'))).toBe(recorded)
    await tape.use(app('Be brief.'), { mode: 'update' })
    expect([tape.text(), server.requests.length]).toEqual([file, 2])
    await expect(tape.replay(app('Be kind.'))).rejects.toThrow(
      /- .*<now.*brief.*\n.*\+ .*<now.*kind/,
    )
  },
)

test.for([
  ['a literal', 'Due 2031-03-01', 'Due 2031-03-02'],
  ['a literal that was and is today', 'As of March 4, 2032', 'As of April 12, 2032'],
  [
    'a Date',
    () => new Date('2031-01-01').toDateString(),
    () => new Date('2031-01-02').toDateString(),
  ],
  ['the style', () => new Date().toDateString(), () => new Date().toUTCString()],
  [
    'the distance',
    () => new Date().toISOString(),
    () => new Date(Date.now() - 86_400_000).toISOString(),
  ],
  ['a made id, to a literal', randomUUID, '3f2b8c1e-5a47-4d09-9b6e-0c7d1a2e4f58'],
  ['a literal id, to a made one', '3f2b8c1e-5a47-4d09-9b6e-0c7d1a2e4f58', randomUUID],
])('changing %s is a miss', async ([, before, after]) => {
  const [server, tape] = [await model(), cassette()]
  const ask = (text) => () => chat(server, typeof text === 'string' ? text : text())
  at(then.replace('2031', '2032'))
  await tape.use(ask(before))
  at(later.replace('2031', '2032'))
  await expect(tape.replay(ask(after))).rejects.toThrow('No recording matches')
})

test('a version 7 UUID is not taken for made because one from the same minute was', () => {
  const [own, given] = ['8c1e-5a474d099b6e', '9b6e-0c7d1a2e4f58'].map(
    (end) => `019b5203-2f10-7a3c-${end}`,
  )
  noteId(own)
  expect([orderOfId(own), orderOfId(given)]).toEqual([idCount(), undefined])
})

let jobs = 1000
const makers = [
  ['randomUUID', () => randomUUID(), {}],
  ['the global crypto', () => `order_${crypto.randomUUID()}`, {}],
  ['a short one', () => randomUUID().slice(0, 8), {}],
  ['randomBytes', () => randomBytes(12).toString('hex'), {}],
  ...(nodeCrypto.randomUUIDv7 ? [['randomUUIDv7', () => nodeCrypto.randomUUIDv7(), {}]] : []),
  ["normalize: ['uuid']", () => randomUUID(), { normalize: ['uuid'] }],
  ['a pattern', () => `job-x${jobs++}`, { normalize: [/job-\w+/] }],
]

test.for(makers)(
  "models, tools, judges and streams give back this run's id: %s",
  async ([, make, options]) => {
    const server = await model((text, { json }, res) => {
      if (!json.stream) return { toolCalls: [{ name: 'track', args: { id: text } }] }
      const events = completionEvents(['Done: ', text.slice(0, 5), text.slice(5), '.'])
      return res.writeHead(200, { 'content-type': 'text/event-stream' }).end(events.join(''))
    })
    const [tape, track] = [cassette(options), vi.fn(({ id }) => ({ [id]: 'shipped', id }))]
    const judge = vi.fn(({ prompt, schema }) => ({
      reason: /Done: [\w-]+/.exec(prompt)[0],
      choice: schema.properties.choice.enum[0],
    }))
    const app = async () => {
      const id = make()
      const reply = await client(server).chat.completions.create(params(id))
      const args = JSON.parse(reply.choices[0].message.tool_calls[0].function.arguments)
      expect(await tool('track', track)(args)).toEqual({ [id]: 'shipped', id })
      let text = ''
      for await (const chunk of await client(server).chat.completions.create(
        params(id, { stream: true }),
      ))
        text += chunk.choices[0].delta.content ?? ''
      const { metrics } = await evaluate(relevance({ judge }), text, { input: 'Where is it?' })
      expect([text, metrics[0].reason, fe.run().toolCalls]).toEqual([
        `Done: ${id}.`,
        expect.stringContaining(id),
        [{ name: 'track', args: { id } }],
      ])
    }
    await tape.both(app)
    const file = tape.text()
    await tape.use(app, { mode: 'update' })
    expect([server.requests.length, track.mock.calls.length, judge.mock.calls.length]).toEqual([
      2, 1, 1,
    ])
    expect(tape.text()).toBe(file)
  },
)

test.for(makers)('two ids used the other way round are a miss: %s', async ([, make, options]) => {
  const [server, tape] = [await model(), cassette(options)]
  const app = (swap) => async () => {
    const [a, b] = [make(), make()]
    await chat(server, `open ${a}`)
    await chat(server, `close ${b}`)
    expect(await chat(server, swap ? `${b} to ${a}` : `${a} to ${b}`)).toBe(`echo: ${a} to ${b}`)
  }
  await tape.both(app(false))
  await expect(tape.replay(app(true))).rejects.toThrow(/No recording matches[\s\S]*\bids?\b/)
})

test('a call that -u adds shares its id with the calls that it keeps', async () => {
  const [server, tape] = [await model(), cassette()]
  const app = (verb) => async () => {
    const id = randomUUID()
    await chat(server, `open ${id}`)
    expect(await chat(server, `${verb} ${id}`)).toBe(`echo: ${verb} ${id}`)
  }
  await tape.use(app('close'))
  await tape.use(app('end'), { mode: 'update' })
  await tape.replay(app('end'))
  expect(server.requests).toHaveLength(3)
})

test('under pace, a call loses its race again, and is kept', async () => {
  const server = await serve(() => new Promise((done) => setTimeout(done, 250, {})))
  const tape = cassette()
  const race = () =>
    Promise.race([
      fetch(server.url).then(() => 'call'),
      new Promise((done) => setTimeout(done, 100, 'timer')),
    ])
  expect([await tape.use(race), await tape.replay(race, { pace: 1 })]).toEqual(['timer', 'timer'])
  await tape.use(race, { pace: 1, mode: 'update' })
  expect([await tape.replay(race), server.requests.length]).toEqual(['call', 1])
  const aborted = () =>
    fetch(server.url, { signal: AbortSignal.timeout(20) }).catch(({ name }) => name)
  expect(await tape.replay(aborted, { pace: 1000 })).toBe('TimeoutError')
})

test('under pace, a stream begins late and gives its events over time', async () => {
  const pause = () => new Promise((done) => setTimeout(done, 120))
  const server = await serve(async (_, res) => {
    await pause()
    res.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n')
    await pause()
    return res.end('data: 2\n\n')
  })
  const app = async () => {
    const seen = []
    const mark = () => setTimeout(() => seen.push('timer'), 30)
    mark()
    for await (const chunk of (await fetch(server.url)).body) {
      if (seen.push(Buffer.from(chunk).toString().trim()) === 2) mark()
    }
    return seen
  }
  const order = ['timer', 'data: 1', 'timer', 'data: 2']
  expect(await cassette({ pace: 1 }).both(app)).toEqual([order, order])
})
