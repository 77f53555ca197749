import { readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { evaluate, relevance } from '../../src/index.js'
import { cassette, chat } from '../support/chat.js'
import { model } from '../support/model.js'
import { pluginConfig, project } from '../support/project.js'

afterEach(() => globalThis[Symbol.for('frozen-eval.payments')].splice(0))

// 100 input tokens a call, so ten cents.
const prices = { 'gpt-4o-mini': { input: 1000, output: 0 } }

const head = `import { withCassette } from 'frozen-eval'
  import { expect, test } from 'vitest'
  const ask = async (content) => {
    const body = JSON.stringify({ model: 'gpt-4o-mini', messages: [{ role: 'user', content }] })
    const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body }
    const reply = await fetch(process.env.OPENAI_BASE_URL + '/chat/completions', init)
    return (await reply.json()).choices[0].message.content
  }\n`
const sent = (server) => server.requests.splice(0).map(({ json }) => json.messages[0].content)

test('the spending limit holds over all workers, and the next run pays only for the rest', async () => {
  const server = await model()
  const file = (name) =>
    `${head}test.for([1, 2])('%s', withCassette()(async (n) => { await ask('${name}' + n); await ask('${name}' + n + '!') }))`
  const app = project({
    'vitest.config.ts': pluginConfig(
      JSON.stringify({ prices, maxSpend: 0.01 }),
      'fileParallelism: false',
    ),
    'a.test.ts': file('a'),
    'b.test.ts': file('b'),
  })
  const env = { ...server.env, FE_MAX_SPEND: '0.50' }
  const first = await app.vitest([], env)
  const paid = sent(server)
  expect([first.code, paid.length]).toEqual([1, 5])
  expect(first.output).toContain('this run has reached its FE_MAX_SPEND of $0.50')
  expect((await app.vitest([], env)).code).toBe(0)
  expect([...paid, ...sent(server)].sort().join(' ')).toBe('a1 a1! a2 a2! b1 b1! b2 b2!')
})

test('judges count toward the limit, and a caught refusal still fails the run', async () => {
  const [server, tape] = [await model(), cassette({ prices })]
  vi.stubEnv('FE_MAX_SPEND', '0.1')
  const judge = { model: 'openai:gpt-4o-mini', baseURL: `${server.url}/v1`, apiKey: 'test' }
  const app = async () => {
    await evaluate(relevance({ judge }), 'a', { input: 'a' })
    await chat(server, 'b').catch(() => {})
  }
  await expect(tape.use(app)).rejects.toThrow('reached its FE_MAX_SPEND')
  expect(server.requests).toHaveLength(1)
})

test('a call of unknown cost stops a run that has a limit, and a bad limit sends nothing', async () => {
  const server = await model((text, _, res) =>
    res
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ model: 'home-made', choices: [{ message: { content: text } }] })),
  )
  const app = async () => [await chat(server, 'a'), await chat(server, 'b')]
  vi.stubEnv('FE_MAX_SPEND', 'ten')
  await expect(cassette().use(app)).rejects.toThrow('It takes US dollars')
  vi.stubEnv('FE_MAX_SPEND', '5')
  await expect(cassette().use(app)).rejects.toThrow(/home-made had no known cost.*prices option/)
  expect(sent(server)).toEqual(['a'])
})

test('killing -u loses no paid call and leaves the cassette whole; a retry asks again', async () => {
  let answers = 0
  const server = await model((text) => (text === 'flaky' ? `answer ${++answers}` : text))
  const file = (word, more = '') => `${head}test('t', withCassette()(async () => {
    for (const n of [1, 2, 3]) await ask('${word}' + n)
    if (process.env.DIE) process.kill(process.pid, 'SIGKILL')
    await ask('last')
  }))\n${more}`
  const app = project({ 'a.test.ts': file('old') })
  await app.vitest([], server.env)
  const [path] = app.cassettes()
  const before = app.read(path)
  app.write({ 'a.test.ts': file('new') })
  sent(server)
  await app.vitest(['-u'], { ...server.env, DIE: '1' })
  expect([sent(server), app.read(path)]).toEqual([['new1', 'new2', 'new3'], before])

  const retried =
    "test('r', { retry: 2 }, withCassette()(async () => expect(await ask('flaky')).toBe('answer 2')))"
  app.write({ 'a.test.ts': file('new', retried) })
  expect((await app.vitest(['-u'], server.env)).code).toBe(0)
  expect(sent(server)).toEqual(['flaky', 'flaky'])
  expect(readdirSync(dirname(join(app.dir, path)))).toHaveLength(2)
  expect(app.cassettes().map(app.read).join('')).not.toMatch(/old1|answer 1|unfinished/)
  expect(app.read(path)).toContain('new3')
})
