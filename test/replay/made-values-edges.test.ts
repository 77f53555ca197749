import { randomBytes, randomUUID } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { afterEach, expect, test, vi } from 'vitest'
import { tool } from '../../src/index.js'
import { decodeFrames, encodeFrames } from '../../src/providers/event-stream.js'
import { cassette, chat } from '../support/chat.js'
import { model } from '../support/model.js'
import { serve } from '../support/server.js'

afterEach(() => vi.useRealTimers())

function at(time, zone = 'UTC') {
  vi.stubEnv('TZ', zone)
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse(time) })
}
// What the clock showed is remembered by the process, so each case has a year of its own.
let year = 2040
const hourMs = 3_600_000
const iso = (time) => new Date(time).toISOString()
const weekdays = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ')

test.for([
  ['a local day, beside a log', () => iso(Date.now()) && new Date().toLocaleDateString('en-CA')],
  ['a piece of toUTCString', () => new Date().toUTCString().slice(0, 16)],
  ['a piece of toTimeString', () => new Date().toTimeString().slice(0, 5)],
  ['a piece of toLocaleString', () => new Date().toLocaleString('en-US').split(',')[0]],
  [
    'a day with no zeros',
    (d = new Date()) => `${d.getFullYear()}-${d.getMonth() + 1}-${d.getDate()}`,
  ],
  [
    'the year first, as Mastra writes it',
    (d = new Date()) =>
      `${d.getUTCFullYear()}, ${d.toLocaleString('en', { month: 'short', timeZone: 'UTC' })}, ${d.getUTCDate()}`,
  ],
  ['a day after a number', () => `Invoice 2042, ${new Date().toDateString().slice(4)}`],
  ['the ISO time alone', () => iso(Date.now()).slice(11, 19)],
  ['a weekday', () => `${iso(Date.now()).slice(0, 10)} (${weekdays[new Date().getUTCDay()]})`],
  [
    'a day beyond the change to summer time',
    (date = new Date()) => date.setDate(date.getDate() + 30) && date.toLocaleString('en-US'),
  ],
])('%s replays later and elsewhere', async ([, now]) => {
  const [server, tape] = [await model(), cassette()]
  const app = () => chat(server, `It is ${now()}.`)
  at(`${++year}-03-04T13:41:10.123Z`, 'America/New_York')
  const recorded = await tape.use(app)
  at(`${year}-04-12T21:07:55.321Z`, 'Asia/Tokyo')
  expect(await tape.replay(app)).toBe(recorded)
})

test.for([
  ["a meeting's hour", ['01-15T15:00Z', '01-15T16:00Z'], (time) => iso(`${year}-${time}`)],
  ['a due day', ['06-02', '06-01'], (day) => iso(`${year}-${day}`).slice(0, 10)],
  ['AM to PM', ['AM', 'PM'], (half) => `Room ${new Date().getMinutes()} opens at 12:00 ${half}`],
  ['24 hours to 30', [24, 30], (hours) => iso(Date.now() + hours * hourMs)],
  [
    'the style',
    ['full', 'long'],
    (dateStyle) => new Date().toLocaleDateString('en', { dateStyle }),
  ],
  ['the language', ['en-US', 'de-DE'], (locale) => new Date().toLocaleDateString(locale)],
  [
    'the date to the time',
    ['dateStyle', 'timeStyle'],
    (style) => new Intl.DateTimeFormat('en', { [style]: 'short' }).format(),
  ],
])('under a fixed clock, changing %s is a miss', async ([, [before, after], text]) => {
  const [server, tape] = [await model(), cassette()]
  at(`${++year}-06-01T12:00:00Z`)
  await tape.both(() => chat(server, text(before)))
  await expect(tape.replay(() => chat(server, text(after)))).rejects.toThrow('No recording matches')
})

test.for([
  [() => new Date().toLocaleDateString('en-CA'), () => iso(Date.now()).slice(0, 10)],
  [
    () => new Date().toLocaleTimeString('en-GB', { timeStyle: 'short' }),
    (d = new Date()) => `${d.getHours()}:${d.getMinutes()}`,
  ],
])('a date replays without the test that printed the same text: %#', async ([other, now]) => {
  const [server, tape] = [await model(), cassette()]
  const app = () => chat(server, `It is ${now()}.`)
  at(`${++year}-03-04T13:41:10.123Z`)
  expect(other()).toBe(now())
  const recorded = await tape.use(app)
  at(`${year}-04-12T21:17:55.321Z`)
  expect(await tape.replay(app)).toBe(recorded)
})

test('another distance from now is not put down to chance', async () => {
  const [server, tape] = [await model(), cassette()]
  at(`${++year}-06-01T12:00:07Z`)
  const due = (days) => () => chat(server, iso(Date.now() + days * 24 * hourMs).slice(0, 10))
  await tape.use(due(21))
  await expect(tape.replay(due(14))).rejects.toThrow('this is likely a real change')
})

test("a recording that names no style's value still replays", async () => {
  const [server, tape] = [await model(), cassette()]
  const app = () => chat(server, new Date().toLocaleDateString('de', { dateStyle: 'full' }))
  at(`${++year}-06-01T12:00:07Z`)
  const recorded = await tape.use(app)
  expect(tape.text()).toContain('dateStyle=full')
  writeFileSync(tape.path, tape.text().replace('dateStyle=full', 'dateStyle'))
  at(`${year}-07-02T12:00:07Z`)
  expect(await tape.replay(app)).toBe(recorded)
})

test('a fresh id does not pass for the one that a tool gave', async () => {
  const [server, tape] = [await model(), cassette()]
  const create = tool('create', async () => ({ id: randomUUID() }))
  const app = (pick) => async () => chat(server, `close ${pick(await create())}`)
  await tape.both(app(({ id }) => id))
  await expect(tape.replay(app(() => randomUUID()))).rejects.toThrow('No recording matches')
  // A tool that now runs makes a new one each time.
  await tape.replay(
    app(({ id }) => id),
    { liveTools: ['create'] },
  )
})

test.for([
  ['after an escape', () => encodeURIComponent(`ticket ${randomUUID()}`)],
  ['made of the time', () => `order-${Date.now()}`],
])('an id %s is handed back', async ([, make]) => {
  const [server, tape] = [await model(), cassette()]
  const app = async (id = make()) => expect(await chat(server, id)).toBe(`echo: ${id}`)
  at('2039-01-01T10:00:01Z')
  await tape.use(app)
  at('2039-01-08T10:00:02Z')
  await tape.replay(app)
})

test('a miss on an id of another make points to normalize, and one on a model does not', async () => {
  const [server, tape] = [await model(), cassette()]
  await tape.use(() => chat(server, 'ticket guh62azn1wt'))
  const miss = (...args) => tape.replay(() => chat(server, ...args)).catch(String)
  expect(await miss('ticket mbpdl45f0s')).toContain('normalize: [/')
  expect(await miss('ticket guh62azn1wt', { model: 'gpt-4.1-mini' })).not.toContain('normalize')
})

test('a secret with a random part that this process made is not kept in `made`', async () => {
  const [server, tape] = [await serve(() => ({})), cassette()]
  const [hex, id] = [randomBytes(20).toString('hex'), randomUUID()]
  await tape.use(() => fetch(`${server.url}/?api_key=acme_${hex}&id=${id}`))
  expect(tape.text()).not.toContain(hex)
  expect(Object.keys(tape.json().spans[0].made)).toEqual([id])
})

const data = (bytes) => [...`${bytes}`.matchAll(/^data: ?(.*)/gm)].map((line) => line[1])
const base64 = (json) => Buffer.from(JSON.stringify(json)).toString('base64')
const streams = {
  'plain text': [(piece) => `data: ${piece}\n\n`, data],
  'events with ids': [
    (text) => `id: 1\r\ndata:{"text": "${text}"}\r\n\r\n`,
    (bytes) => data(bytes).map((event) => JSON.parse(event).text),
  ],
  'interleaved items': [
    (delta) =>
      [0, 1].map((i) => `data: ${JSON.stringify({ output_index: i, delta })}\n\n`).join(''),
    (bytes) => data(bytes).map((event, i) => (i % 2 ? '' : JSON.parse(event).delta)),
  ],
  "Bedrock's InvokeModel": [
    (text) => {
      const payload = Buffer.from(JSON.stringify({ bytes: base64({ delta: { text } }) }))
      return encodeFrames([{ headers: { ':event-type': 'chunk' }, payload }])
    },
    (bytes) =>
      decodeFrames(bytes).map(
        ({ payload }) => JSON.parse(atob(JSON.parse(Buffer.from(payload)).bytes)).delta.text,
      ),
    'application/vnd.amazon.eventstream',
  ],
}

test.for(Object.keys(streams))(
  'a split id comes back, and a split key is gone: %s',
  async (name) => {
    const [write, read, type = 'text/event-stream'] = streams[name]
    const key = 'sk-proj-Hn52cV8bQ1xM7kL4pW9tR3yD6zF1234567890gJ5sA2eU'
    const server = await serve(({ text }, res) => {
      const events = `${text},${key}`.match(/.{1,5}/g).map((piece) => Buffer.from(write(piece)))
      return res.writeHead(200, { 'content-type': type }).end(Buffer.concat(events))
    })
    const app = async (id = randomUUID()) => {
      const reply = await fetch(server.url, { method: 'POST', body: id })
      return read(Buffer.from(await reply.arrayBuffer()))
        .join('')
        .replace(id, 'ID')
    }
    expect(await cassette().both(app)).toEqual([`ID,${key}`, 'ID,__REDACTED__'])
  },
)
