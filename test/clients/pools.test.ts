import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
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
  "projects: ['a', 'b'].map((name) => ({ extends: true, test: { name, include: [name + '.test.ts'] } }))",
])('%s', (config) =>
  recordsAndReplays(project({ ...files, 'vitest.config.ts': pluginConfig('', config) }), 6),
)

test('every file of a shared worker has cassettes for its plain tests', () => {
  const plain = (name) =>
    `${imports} test('plain', async () => expect(await ask('${name}')).toBe('echo: ${name}'))`
  const config = pluginConfig('{ hermetic: true }', 'isolate: false, maxWorkers: 1')
  const own = { 'a.test.ts': plain('a'), 'b.test.ts': plain('b'), 'vitest.config.ts': config }
  return recordsAndReplays(project({ ...files, ...own }), 2)
})

test("environment: 'jsdom'", () => {
  const config = pluginConfig('', "environment: 'jsdom', include: ['a.test.ts']")
  return recordsAndReplays(project({ ...files, 'vitest.config.ts': config }), 3)
})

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
