import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { afterEach, expect, test, vi } from 'vitest'
import { fe, loadRun, useCassette } from '../../src/index.js'
import { chooseMode } from '../../src/replay/options/mode.js'
import { cassette, chat } from '../support/chat.js'
import { model } from '../support/model.js'
import { serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'

afterEach(() => vi.unstubAllEnvs())

const asks = (server, list) => async () => {
  for (const text of list) await chat(server, text)
}
const stored = ({ path }) =>
  loadRun(path)
    .llmCalls.map(({ messages }) => messages[0].content)
    .join('')
const sent = (server) =>
  server.requests
    .splice(0)
    .map(({ json }) => json.messages[0].content)
    .join('')

test.for([
  ['once', '', 'ab', true],
  ['none', '', 'ab', true],
  ['update', 'c', 'ac'],
  ['new_episodes', 'c', 'acb'],
  ['all', 'ac', 'ac'],
  ['rewrite', 'ac', 'ac'],
  ['live', 'ac', 'ab'],
])(
  'with a and b recorded, asking a and c in mode %s sends "%s" and keeps "%s"',
  async ([mode, sends, keeps, misses]) => {
    const [server, tape] = [await model(), cassette()]
    await tape.use(asks(server, 'ab'))
    sent(server)
    const error = await tape.use(asks(server, 'ac'), { mode }).catch((thrown) => thrown)
    expect([sent(server), stored(tape), error?.code]).toEqual([sends, keeps, misses && 'miss'])
  },
)

test('the mode comes from the test, FE_MODE, -u, the project and CI, in that order', () => {
  vi.stubEnv('CI', 'true')
  expect(chooseMode(undefined, undefined, false).mode).toBe('none')
  expect(chooseMode(undefined, 'live', false).mode).toBe('live')
  expect(chooseMode(undefined, 'live', true).mode).toBe('update')
  vi.stubEnv('FE_MODE', 'all')
  expect(chooseMode(undefined, 'live', true).mode).toBe('all')
  expect(chooseMode('once', 'live', true).mode).toBe('once')
  vi.stubEnv('FE_MODE', 'record')
  expect(() => chooseMode()).toThrow(/unknown mode "record".*new_episodes/)
})

test('a miss fails the run although the app falls back, after one attempt', async () => {
  const [server, tape] = [await model(), cassette()]
  let seen
  const fallback = () => chat(server, 'a').catch((error) => (seen = error))
  await expect(tape.replay(fallback)).rejects.toThrow(/^No recording matches/)
  expect([seen.status, seen.headers.get('x-should-retry')]).toEqual([400, 'false'])
  expect(seen.message).toContain('No recording matches')
  expect([server.requests, existsSync(tape.path)]).toEqual([[], false])
})

test("probes and the user's own server are not recorded, nor are allowed hosts", async () => {
  const [server, path] = [await serve(() => ({ ok: true })), tempPath()]
  const calls = async () => {
    await fetch('data:,')
    return (
      await fetch(`${server.url}/api/chat`, { method: 'POST', body: '{"message":"hi"}' })
    ).json()
  }
  expect(await useCassette(path, calls)).toEqual({ ok: true })
  const allowed = {
    path,
    mode: 'none',
    recordHosts: ['127.0.0.1'],
    allowHosts: [`127.0.0.1:${server.port}`],
  }
  expect(await useCassette(allowed, calls)).toEqual({ ok: true })
  expect([existsSync(path), server.requests.length]).toEqual([false, 2])
})

test('paid calls outlive a failed assertion, and the next run goes on from there', async () => {
  const [server, tape] = [await model(), cassette()]
  const failing = async () => {
    await chat(server, 'a')
    throw new Error('assertion')
  }
  await expect(tape.use(failing)).rejects.toThrow('assertion')
  await expect(tape.replay(asks(server, 'ab'))).rejects.toThrow('unfinished')
  await tape.use(asks(server, 'ab'))
  expect([sent(server), tape.json().unfinished]).toEqual(['ab', undefined])
  await expect(tape.use(failing, { mode: 'update' })).rejects.toThrow('assertion')
  expect(stored(tape)).toBe('ab')
})

test('failOnUnused names the recordings that were not asked for', async () => {
  const [server, tape] = [await model(), cassette({ failOnUnused: true })]
  await tape.both(asks(server, 'ab'))
  await expect(tape.replay(asks(server, 'a'))).rejects.toThrow(/1 of the recordings[\s\S]*span 2/)
})

test('maxAge makes old recordings misses, and update records them again', async () => {
  const [server, tape] = [await model(), cassette({ maxAge: '30d' })]
  await tape.both(asks(server, 'a'))
  writeFileSync(tape.path, tape.text().replace(/"\d{4}(-\d\d-\d\dT)/, '"2001$1'))
  await expect(tape.replay(asks(server, 'a'))).rejects.toThrow('older than maxAge (30d)')
  await tape.use(asks(server, 'a'), { mode: 'update' })
  await tape.replay(asks(server, 'a'))
  expect(sent(server)).toBe('aa')
})

test('extra cassettes answer, and are never written', async () => {
  const [server, shared] = [await model(), cassette()]
  await shared.use(asks(server, 'a'))
  const [before, tape] = [shared.text(), cassette({ extraCassettes: [shared.path] })]
  await tape.both(asks(server, 'ab'))
  expect([sent(server), stored(tape), readFileSync(shared.path, 'utf8')]).toEqual([
    'ab',
    'b',
    before,
  ])
  await expect(tape.use(() => {}, { extraCassettes: ['absent.json'] })).rejects.toThrow(
    'does not exist',
  )
})

test('beforeStore changes or leaves out a span, and the app sees the real answer', async () => {
  const server = await model()
  const tape = cassette({
    beforeStore(span) {
      if (span.request.json.messages[0].content === 'b') return null
      span.response.json.choices[0].message.content = 'edited'
    },
  })
  expect(await tape.use(async () => [await chat(server, 'a'), await chat(server, 'b')])).toEqual([
    'echo: a',
    'echo: b',
  ])
  expect([stored(tape), await tape.replay(() => chat(server, 'a'))]).toEqual(['a', 'edited'])
})

test('cost is stored when recorded, so another price does not move it', async () => {
  const [server, tape] = [await model(), cassette()]
  const cost = async () => (await chat(server, 'a')) && fe.run().costUsd
  const priced = (input) => ({ prices: { 'gpt-4o-mini': { input, output: 0 } } })
  expect(await tape.use(cost, priced(10_000))).toBe(1)
  expect(await tape.replay(cost, priced(20_000))).toBe(1)
})
