import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { diffLines } from 'diff'
import { expect, test } from 'vitest'
import { cassettePath } from '../../src/cassette/store/name.js'
import { loadRun, tool } from '../../src/index.js'
import { cassette, chat, client, pause } from '../support/chat.js'
import { model } from '../support/model.js'
import { project } from '../support/project.js'
import { serve } from '../support/server.js'

test('any title gives a safe and distinct name, the same on every system', () => {
  const titles = [
    '../x',
    'a:b',
    'a/b',
    'CON',
    'con',
    'x'.repeat(300),
    `${'x'.repeat(300)}y`,
    '返金',
    '退款',
    '',
    'Café',
  ]
  const paths = titles.map((title) => cassettePath('/app/a.test.ts', [title]))
  for (const path of paths)
    expect(path).toMatch(/^\/app\/__cassettes__\/a\.test\.ts\/[a-z0-9-]{1,60}-[0-9a-f]{8}\.json$/)
  expect(new Set(paths).size).toBe(titles.length)
  expect(cassettePath('a.test.ts', ['a', 'b'])).not.toBe(cassettePath('a.test.ts', ['a > b']))
  expect(basename(cassettePath('a.test.ts', ['support', 'Refund policy']))).toMatchInlineSnapshot(
    `"refund-policy-5c54f80c.json"`,
  )
})

test.for([
  [
    'conflict markers',
    (text) => text.replace('  "spans"', '<<<<<<< HEAD\n  "spans"'),
    /cassette\.json:4 .*conflict marker/,
  ],
  ['a cut', (text) => text.split('\n').slice(0, 9).join('\n'), /cassette\.json:9 .*cut short/],
  [
    'another code page',
    (text) => Buffer.from(text.replace('echo', 'écho'), 'latin1'),
    /cassette\.json: it is not valid UTF-8/,
  ],
  ['nothing', () => '', /cassette\.json:1 /],
  [
    'a newer version',
    (text) => text.replace('"version": 2', '"version": 3'),
    /cassette\.json has format version 3/,
  ],
  ['another format', () => '{"interactions":[]}', /cassette\.json is not a frozen-eval cassette/],
  [
    'a media path that leaves its folder',
    (text) => text.replace('"echo: a"', '{"@file":"../../secret"}'),
    /is damaged/,
  ],
])(
  'a cassette with %s is an error in every mode, and is left as it is',
  async ([, damage, message]) => {
    const [server, tape] = [await model(), cassette()]
    await tape.use(() => chat(server, 'a'))
    const damaged = damage(tape.text())
    writeFileSync(tape.path, damaged)
    for (const mode of ['once', 'none', 'update'])
      await expect(tape.use(() => chat(server, 'a'), { mode })).rejects.toThrow(message)
    expect([tape.text(), server.requests.length]).toEqual([String(damaged), 1])
  },
)

test('a BOM and CRLF are read as usual, and __proto__ is only a key', async () => {
  const tape = cassette()
  const read = tool('read', () => JSON.parse('{"__proto__":{"polluted":1},"text":"a\\nb"}'))
  await tape.use(read)
  writeFileSync(tape.path, `\ufeff${tape.text().replaceAll('\n', '\r\n')}`)
  const value = await tape.replay(read)
  expect([Object.keys(value), value.text, value.polluted, {}.polluted]).toEqual([
    ['__proto__', 'text'],
    'a\nb',
    undefined,
    undefined,
  ])
})

const systemPrompt = (word = 'refunds') =>
  Array.from(
    { length: 300 },
    (_, i) => `Rule ${i}: explain ${i === 150 ? word : 'the policy'} clearly and cite the source.`,
  ).join('\n')
async function loop(server, turns, system) {
  const [messages, openai] = [[{ role: 'system', content: system }], client(server)]
  const tools = ['search', 'open', 'quote'].map((name) => ({
    type: 'function',
    function: {
      name,
      description: `Does ${name}.`,
      parameters: { type: 'object', properties: { q: { type: 'string' } } },
    },
  }))
  for (let turn = 0; turn < turns; turn++) {
    const { message } = (
      await openai.chat.completions.create({ model: 'gpt-4o-mini', messages, tools })
    ).choices[0]
    const content = await tool(
      'search',
      async ({ q }) => `Result ${q}: the policy allows returns within 30 days.`,
    )({ q: turn })
    messages.push(message, { role: 'tool', tool_call_id: 'call_0', content })
  }
}
const searching = () =>
  model((_, { json }) => ({ toolCalls: [{ name: 'search', args: { q: json.messages.length } }] }))

test('a cassette grows in step with the turns, and one edited line changes few', async () => {
  const [server, short, long] = [await searching(), cassette(), cassette()]
  await short.both(() => loop(server, 40, systemPrompt()))
  const before = short.text()
  await short.use(() => loop(server, 40, systemPrompt('exchanges')), { mode: 'update' })
  const changed = diffLines(before, short.text()).filter(({ added }) => added)
  expect(changed.reduce((lines, { count }) => lines + count, 0)).toBeLessThan(6)

  // Last, since a connection may go stale during its replay, and the SDK's retry would show above.
  await long.both(() => loop(server, 400, systemPrompt()))
  const [small, large] = [short, long].map(({ path }) => statSync(path).size)
  expect(small).toBeLessThan(200_000)
  expect(large / small).toBeLessThan(11)
})

test('a 20 MB image is ordinary, stays out of the text, and still decides the match', async () => {
  const [server, tape] = [await model(() => 'a cat'), cassette()]
  const look = (last) => () => {
    const url = `data:image/png;base64,${Buffer.alloc(20_000_000, 'pixels').toString('base64')}${last}`
    return chat(server, [{ type: 'image_url', image_url: { url: url.replace(/=+/, 'A') } }])
  }
  expect(await tape.both(look('AAAA'))).toEqual(['a cat', 'a cat'])
  expect(tape.text().length).toBeLessThan(3000)
  await expect(tape.replay(look('AAAB'))).rejects.toThrow('No recording')
})

test('what is past a limit is refused, and nothing is sent or kept', async () => {
  const server = await serve((_, res) =>
    res.writeHead(200, { 'content-type': 'text/event-stream' }).end('data: 1\n\n'.repeat(500_001)),
  )
  const post = (body) =>
    cassette().use(async () => (await fetch(server.url, { method: 'POST', body })).text())
  await expect(post('x'.repeat(101 * 2 ** 20))).rejects.toThrow('over the limit of 100 MB')
  await expect(post('['.repeat(5000) + ']'.repeat(5000))).rejects.toThrow('more than 200 levels')
  expect(server.requests).toEqual([])
  await expect(post('go')).rejects.toThrow(/500,?000/)
})

const recorder = `
  import { tool, useCassette } from 'frozen-eval'
  const page = tool('page', async (n) => Math.random().toFixed(15).repeat(5000))
  console.log('ready')
  do await useCassette({ path: 'tapes/c.json', mode: 'all' }, async () => {
    for (let n = 0; n < 10; n++) await page(n)
  })
  while (process.argv[2])`

test('a process killed at any point leaves a whole cassette', async () => {
  const app = project({ 'record.mjs': recorder })
  await app.node(['record.mjs'])
  for (const ms of [3, 41, 77, 118, 160, 203, 251, 307]) {
    const run = app.node(['record.mjs', 'for ever'])
    await expect.poll(() => run.seen.stdout, { timeout: 30_000, interval: 5 }).toContain('ready')
    await pause(ms)
    run.child.kill('SIGKILL')
    await run
    expect(loadRun(`${app.dir}/tapes/c.json`).spans).toHaveLength(10)
  }
})

test.skipIf(process.platform === 'win32')(
  'a full disk is an error, and the old cassette is whole',
  async () => {
    const app = project({ 'record.mjs': `process.on('SIGXFSZ', () => {})\n${recorder}` })
    await app.node(['record.mjs'])
    const file = `${app.dir}/tapes/c.json`
    const before = readFileSync(file, 'utf8')
    const limited = () =>
      execFileSync('sh', ['-c', 'ulimit -f 100; exec "$0" record.mjs', process.execPath], {
        cwd: app.dir,
        stdio: 'pipe',
      })
    expect(limited).toThrow(/Cannot write the cassette tapes\/c\.json.*The file is as it was/)
    expect([readFileSync(file, 'utf8') === before, readdirSync(dirname(file))]).toEqual([
      true,
      ['c.json'],
    ])
  },
)
