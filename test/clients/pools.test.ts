import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

const file = (name) => `${imports}
  import { request } from 'node:http'
  test('fetch', withMetrics(contains('${name}'), relevance())(async () => { await fe.score(await ask('${name}'), { input: 'q' }) }))
  test('http', withCassette()(async () => {
    const body = { model: 'm', messages: [{ role: 'user', content: '${name}' }] }
    const res = await new Promise((done) => request(process.env.OPENAI_BASE_URL + '/chat/completions', { method: 'POST', headers: { 'content-type': 'application/json' } }, done).end(JSON.stringify(body)))
    const data = JSON.parse(Buffer.concat(await res.toArray()).toString())
    expect(data.choices[0].message.content).toBe('echo: ${name}')
  }))`
const files = {
  'agent.ts': agent().replace('OpenAI()', 'OpenAI({ dangerouslyAllowBrowser: true })'),
  'a.test.ts': file('a'),
  'b.test.ts': file('b'),
}

async function recordsAndReplays(app, calls) {
  const server = await model()
  const first = await app.vitest([], server.env)
  expect(first.code, first.output).toBe(0)
  expect(server.requests).toHaveLength(calls)
  await server.close()
  const second = await app.vitest([], { ...server.offline, CI: 'true' })
  expect(second.output).toContain(`${calls} replayed, 0 recorded`)
  expect(second.code, second.output).toBe(0)
}

test.for([
  "pool: 'forks'",
  "pool: 'threads'",
  "pool: 'vmThreads', maxWorkers: 1",
  'isolate: false, maxWorkers: 1',
  "environment: 'jsdom'",
  "projects: ['a', 'b'].map((name) => ({ extends: true, test: { name, include: [name + '.test.ts'] } }))",
])('%s', (config) =>
  recordsAndReplays(project({ ...files, 'vitest.config.ts': pluginConfig('', config) }), 6),
)

test('msw answers what it handles, and what it passes on is recorded', async () => {
  const msw = `
    import axios from 'axios'
    import { http, HttpResponse } from 'msw'
    import { setupServer } from 'msw/node'
    const own = process.env.OPENAI_BASE_URL + '/own/chat/completions'
    const server = setupServer(http.post(own, () => HttpResponse.json('msw')))
    beforeAll(() => server.listen({ onUnhandledRequest: 'bypass' }))
    afterAll(() => server.close())
    test('handled', withCassette()(async () => {
      expect(await (await fetch(own, { method: 'POST' })).json()).toBe('msw')
      expect((await axios.post(own, {}, { proxy: false })).data).toBe('msw')
    }))`
  await recordsAndReplays(project({ 'agent.ts': agent(), 'a.test.ts': file('a') + msw }), 3)
})

test('200 concurrent tests on one client, shuffled, each get their own answers', async () => {
  let count = 0
  const server = await model(async () => {
    const mine = count++
    await new Promise((done) => setTimeout(done, (mine * 7) % 20))
    return `answer ${mine}`
  })
  const app = project({
    'agent.ts': agent(),
    'vitest.config.ts': pluginConfig('', 'maxConcurrency: 200'),
    'a.test.ts': `${imports}
      test.concurrent.each(Array.from({ length: 200 }, (_, i) => i))('row %i', withMetrics(contains('answer'))(async () => {
        await fe.score(await ask('the same prompt'))
      }))`,
  })
  const answers = async (seed, env) => {
    const run = await app.vitest(['--sequence.shuffle.tests', `--sequence.seed=${seed}`], env)
    expect(run.code, run.output).toBe(0)
    return Object.fromEntries(resultsOf(app).tests.map(({ id, runs }) => [id, runs[0].output]))
  }
  const recorded = await answers(1, server.env)
  expect(new Set(Object.values(recorded)).size).toBe(200)
  expect(await answers(2, { ...server.offline, CI: 'true' })).toEqual(recorded)
  expect(count).toBe(200)
})
