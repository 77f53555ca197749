import { tmpdir } from 'node:os'
import { toFile } from 'openai'
import { expect, test } from 'vitest'
import { cassette, chat, client } from '../support/chat.js'
import { model } from '../support/model.js'
import { completion, serve } from '../support/server.js'

const tools = (type) => [{ type: 'function', function: { name: 'find', parameters: { type } } }]

test.for([
  ['a word', ['be short', {}], /messages\[0\]\.content[^\n]*\n +- be brief\n +\+ be short/],
  ['the model', ['be brief', { model: 'gpt-4o' }], /model\n +- .*gpt-4o-mini.*\n +\+ .*gpt-4o/],
  [
    'a tool schema',
    ['be brief', { tools: tools('array') }],
    /tools\[0\]\.function\.parameters\.type/,
  ],
  ['a new field', ['be brief', { temperature: 0 }], /temperature/],
])('changing %s is a miss with a field-level diff', async ([, [content, more], diff]) => {
  const [server, tape] = [await model(), cassette()]
  await tape.use(() => chat(server, 'be brief', { tools: tools('object') }))
  await expect(
    tape.use(() => chat(server, content, { tools: tools('object'), ...more })),
  ).rejects.toThrow(diff)
  expect(server.requests).toHaveLength(1)
})

test('another client, key, port, key order or line end still matches', async () => {
  const [server, other, tape] = [await model(), await model(), cassette()]
  await tape.use(() => chat(server, 'one\ntwo'))
  const body = JSON.stringify(
    { messages: [{ content: 'one\r\ntwo', role: 'user' }], model: 'gpt-4o-mini' },
    null,
    2,
  )
  const headers = { authorization: 'Bearer test', 'user-agent': 'other/9' }
  const reply = await tape.replay(async () =>
    (await fetch(`${other.url}/v1/chat/completions`, { method: 'POST', headers, body })).json(),
  )
  expect([reply.choices[0].message.content, other.requests]).toEqual(['echo: one\ntwo', []])
})

test.for([
  ['date', 'Today is 2025-03-01T10:00:00Z.', 'Today is 2026-11-30T08:15:00Z.'],
  ['uuid', 'id 3f2b8c1e-5a47-4d09-9b6e-0c7d1a2e4f58', 'id 7c9e6679-7425-40de-944b-e07fc1f90ae7'],
  ['tmp', `${tmpdir()}/job-a1B2c3/in.txt`, '/var/folders/zz/abc_d/T/job-Zz9Yy8/in.txt'],
])(
  'a %s is a miss that gives the normalize line, which needs no new recording',
  async ([name, before, after]) => {
    const [server, tape] = [await model(), cassette()]
    await tape.use(() => chat(server, before))
    await expect(tape.replay(() => chat(server, after))).rejects.toThrow(`normalize: ['${name}']`)
    expect(await tape.replay(() => chat(server, after), { normalize: [name] })).toBe(
      `echo: ${name === 'date' ? before : after}`,
    )
  },
)

test('ignore, a pattern and a match function loosen only what they name', async () => {
  const [server, tape] = [await model(), cassette()]
  await tape.use(() => chat(server, 'run-1', { user: 'ann' }))
  const loose = { ignore: ['body.user'], normalize: [/run-\d+/] }
  expect(await tape.replay(() => chat(server, 'run-22', { user: 'bo' }), loose)).toBe(
    'echo: run-22',
  )
  await expect(tape.replay(() => chat(server, 'walk-1'), loose)).rejects.toThrow('No recording')
  const match = (request, recorded) => request.json.model === recorded.json.model
  expect(await tape.replay(() => chat(server, 'other'), { match })).toBe('echo: run-1')
  await expect(
    tape.replay(() => chat(server, 'run-1', { user: 'ann' }), { match: () => false }),
  ).rejects.toThrow('match function')
})

test('an upload matches under another boundary, and misses with one byte changed', async () => {
  const [server, tape] = [await serve(() => ({ text: 'heard' })), cassette()]
  const upload = async (last) =>
    client(server).audio.transcriptions.create({
      model: 'whisper-1',
      file: await toFile(Buffer.from([0, 255, last]), 'a.mp3'),
    })
  expect((await tape.both(() => upload(1))).map(({ text }) => text)).toEqual(['heard', 'heard'])
  await expect(tape.replay(() => upload(2))).rejects.toThrow(/No recording[\s\S]*file/)
  expect(server.requests).toHaveLength(1)
})

test('identical calls replay in order, different ones in any, and one too many says so', async () => {
  let count = 0
  const [server, tape] = [await model((text) => text + ++count), cassette()]
  const ask = async (list) => {
    const answers = []
    for (const text of list) answers.push(await chat(server, text))
    return answers
  }
  await tape.use(() => ask('aaba'))
  expect(await tape.replay(() => ask('baaa'))).toEqual(['b3', 'a1', 'a2', 'a4'])
  await expect(tape.replay(() => ask('aaaa'))).rejects.toThrow(
    /recorded 3 times.*call number 4[\s\S]*allowRepeats/,
  )
  expect(await tape.replay(() => ask('aaaa'), { allowRepeats: true })).toEqual([
    'a1',
    'a2',
    'a4',
    'a4',
  ])
})

test('one range of bytes does not answer for another', async () => {
  const server = await serve((_, res) =>
    res.writeHead(206, { 'content-range': 'bytes 0-3/9' }).end('abcd'),
  )
  const read = (range) => async () => (await fetch(server.url, { headers: { range } })).text()
  const tape = cassette()
  expect(await tape.both(read('bytes=0-3'))).toEqual(['abcd', 'abcd'])
  await expect(tape.replay(read('bytes=4-7'))).rejects.toThrow('another Range')
})

test("a proxy's page in a model's place is not kept", async () => {
  const server = await serve((_, res) => res.end('<!DOCTYPE html><title>Log in</title>'))
  const tape = cassette()
  await tape.use(() => chat(server, 'a').catch(() => {}))
  await expect(tape.replay(() => chat(server, 'a'))).rejects.toThrow('There is no cassette')
})

test("ids that the AI SDK made for tool calls may differ in any format, but not in a tool's data", async () => {
  const [server, tape] = [await model(() => 'Fine'), cassette()]
  const ask = (id, data) => () =>
    chat(server, 'Hi', {
      messages: [
        {
          role: 'assistant',
          tool_calls: [{ id }],
          content: [{ type: 'tool_use', id, input: { call_id: data } }],
        },
        { role: 'tool', tool_call_id: id, content: 'Done' },
      ],
    })
  const [a, b] = ['a', 'b'].map((letter) => letter.repeat(16))
  await tape.use(ask(a, a))
  expect(await tape.replay(ask(b, a))).toBe('Fine')
  await expect(tape.replay(ask(a, b))).rejects.toMatchObject({ code: 'miss' })
})

test('a call whose body is all new is still compared with the one of its own route', async () => {
  const [server, tape] = [await serve(() => ({})), cassette()]
  const post = (path, body) =>
    fetch(server.url + path, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    })
  await tape.use(() => post('/chunks', { all: [...'abcdefgh'] }).then(() => post('/ask', {})))
  await expect(tape.replay(() => post('/chunks', { all: [...'stuvwxyz'] }))).rejects.toThrow(
    'span 1',
  )
})

test('a presigned URL matches whenever and by whomever it was signed, but only for its own file', async () => {
  const [server, tape] = [await serve(({ json }) => (json ? completion('A cat.') : {})), cassette()]
  const app = (file, date, more) => async () => {
    const url = `${server.url}/${file}?X-Amz-Credential=${date}&X-Amz-Date=${date}${more}&X-Amz-Signature=${date}`
    await fetch(url)
    return chat(server, `What is in ${url} here?`)
  }
  await tape.use(app('a.png', '20260101T000000Z', '&X-Amz-Security-Token=abc'))
  expect(await tape.replay(app('a.png', '20260202T111111Z', ''))).toBe('A cat.')
  await expect(tape.replay(app('b.png', '20260101T000000Z', ''))).rejects.toThrow('b.png')
})

test.for(['<a>URL</a><b>WORD</b>', 'URL,WORD,120', '|URL|WORD|'])(
  'what follows a presigned URL still counts: %s',
  async (form) => {
    const [server, tape] = [await model(() => 'Seen.'), cassette()]
    const url = `https://files.test/a?X-Goog-Date=1&X-Goog-Signature=${'3fa9'.repeat(8)}`
    const app = (word) => () => chat(server, form.replace('URL', url).replace('WORD', word))
    expect(await tape.both(app('paid'))).toEqual(['Seen.', 'Seen.'])
    await expect(tape.replay(app('unpaid'))).rejects.toThrow('No recording matches')
    expect(tape.text()).not.toContain('3fa9')
  },
)

test("a miss in a database's id says so", async () => {
  const [server, tape] = [await model(), cassette()]
  await tape.use(() => chat(server, '{"id":4,"days":4}'))
  const said = (text) => tape.replay(() => chat(server, text)).catch(({ message }) => message)
  expect(await said('{"id":7,"days":4}')).toContain('If a database counts this id up')
  expect(await said('{"id":4,"days":7}')).not.toContain('database')
})
