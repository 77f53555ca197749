import { afterEach, expect, test, vi } from 'vitest'
import { scrub } from '../../src/cassette/secrets/finder.js'
import { fe, tool } from '../../src/index.js'
import { cassette, chat } from '../support/chat.js'
import { model } from '../support/model.js'
import { serve } from '../support/server.js'

afterEach(() => vi.unstubAllEnvs())

// A cassette holds no loopback port.
const base = 'http://127.0.0.1'
const hook = `${base}/hooks/Tq8Zr2m4`

test.for([
  ['a text', { redact: [hook] }],
  ['a pattern', { redact: [/https?:\S+/] }],
  ['a placeholder', { placeholders: { HOOK: hook } }],
  ['a variable', {}],
])('a call replays when %s hides its whole URL', async ([name, options]) => {
  if (name === 'a variable') vi.stubEnv('WEBHOOK_SECRET', hook)
  const server = await serve(({ text }) => ({ got: text }))
  const post = async (body) =>
    (await fetch(`${server.url}/hooks/Tq8Zr2m4`, { method: 'POST', body })).json()
  const tape = cassette(options)
  const both = await tape.both(async () => [await post('a'), await post('b')])
  expect(both).toEqual(Array(2).fill([{ got: 'a' }, { got: 'b' }]))
  expect(tape.text()).not.toContain('Tq8Zr2m4')
  await expect(tape.replay(() => post('c'))).rejects.toMatchObject({ code: 'miss' })
  const before = tape.json().spans
  await tape.use(async () => [await post('a'), await post('b'), await post('c')], {
    mode: 'update',
  })
  expect(tape.json().spans.slice(0, 2)).toEqual(before)
  expect(server.requests).toHaveLength(3)
})

test('a base URL that is a placeholder keeps its paths apart, and metrics see it whole', async () => {
  const server = await serve(({ url }, res) =>
    url === '/old' ? res.writeHead(302, { location: '/Users' }).end() : { url },
  )
  const tape = cassette({ placeholders: { CRM: base } })
  const [recorded, replayed] = await tape.both(async () => {
    const { url } = await fetch(`${server.url}/old`)
    await fetch(`${server.url}/Users`)
    return [url, fe.run().spans.map((span) => span.url)]
  })
  expect(recorded).toEqual([`${server.url}/Users`, [`${base}/old`, `${base}/Users`]])
  expect(replayed).toEqual(recorded)
  expect(tape.text()).not.toContain('127.0.0.1')
  await expect(tape.replay(() => fetch(`${server.url}/users`))).rejects.toMatchObject({
    code: 'miss',
  })
})

test('a model call whose URL is gone is still read as one', async () => {
  const server = await model()
  const tape = cassette({ redact: [/https?:\S+/] })
  const [recorded, replayed] = await tape.both(async () => {
    const text = await chat(server, 'Hello')
    return [text, fe.run().spans[0].text]
  })
  expect(recorded[1]).toBe(recorded[0])
  expect(replayed).toEqual(recorded)
})

test.for([
  [482915573026n, '482915573026', '__REDACTED__'],
  [new URL('https://crm.test/a'), 'https://crm.test', '__REDACTED__/a'],
  [/\(a-secret-(one)/, '\\(a-secret-(', '__REDACTED__one)'],
])(
  "a tool's %s comes back whole from a placeholder, and as text from a mark",
  async ([value, hidden, text]) => {
    const get = tool('get', async () => value)
    expect(await cassette({ placeholders: { IT: hidden } }).both(get)).toEqual([value, value])
    expect(await cassette({ redact: [hidden] }).both(get)).toEqual([value, text])
  },
)

let tokens = 0
test.for([
  ['a pattern', () => /http:\S+\/hooks\/\S+/],
  ['a text with a query and a port', (url) => url],
])('no name or message has the path of a URL that %s hides', async ([, rule]) => {
  const token = `Xq7Lm2Kp4Zr${++tokens}Wd`
  const server = await serve(() => ({}))
  const url = `${server.url}/hooks/${token}?wait=true`
  const tape = cassette({ redact: [rule(url)] })
  const post = (body) => fetch(url, { method: 'POST', body })
  const [[name]] = await tape.both(
    async () => (await post('a')) && fe.run().spans.map((s) => s.name),
  )
  const { message } = await tape.replay(() => post('b')).catch((error) => error)
  expect(message).toContain('No recording matches')
  expect(scrub(name) + message + tape.text()).not.toContain(token)
})

test('a secret URL is found without its default port', () => {
  const redact = ['https://flows.test:443/run/a', 'http://flows.test:8080/b']
  expect(scrub('https://flows.test/run/a http://flows.test80/b', { redact })).toBe(
    '__REDACTED__ http://flows.test80/b',
  )
})

test('a redirect that the client follows itself leads to a hidden URL again', async () => {
  const server = await serve(({ url }, res) =>
    url === '/a' ? res.writeHead(302, { location: `${server.url}/private` }).end() : { url },
  )
  const follow = async () => {
    const { headers } = await fetch(`${server.url}/a`, { redirect: 'manual' })
    return (await fetch(headers.get('location'))).json()
  }
  const tape = cassette({ redact: [/http:\S+\/private/] })
  expect(await tape.both(follow)).toEqual(Array(2).fill({ url: '/private' }))
})

test("a reply that repeats the path of a placeholder's URL gets it back", async () => {
  const server = await serve(({ url }) => ({ self: url }))
  const url = `${server.url}/hooks/Pw4Nc8Vt2Rb6Yh`
  const tape = cassette({ placeholders: { HOOK: url } })
  const both = await tape.both(async () => (await fetch(url)).json())
  expect(both).toEqual(Array(2).fill({ self: '/hooks/Pw4Nc8Vt2Rb6Yh' }))
  expect(tape.text()).not.toContain('Pw4Nc8')
})
