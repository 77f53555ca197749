// An app whose prompts hold what a database gave it.
import { expect, onTestFinished, test, vi } from 'vitest'
import { costUnder, evaluate } from '../../src/index.js'
import { tool } from '../../src/run/trace.js'
import { cassette, chat, pause } from '../support/chat.js'
import { agent, imports, model } from '../support/model.js'
import { outcomes } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'
import { serve } from '../support/server.js'

test("once a tool is wrapped, -u does not keep a prompt with the old run's time in it", async () => {
  const [server, tape] = [await model(), cassette({ mode: 'update' })]
  const row = () => ({ at: new Date().toISOString() })
  const app = (read) => () => chat(server, JSON.stringify(read()))
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => vi.useRealTimers())
  const later = () => vi.setSystemTime(Date.now() + 3 * 86_400_000 + 1234)
  await tape.use(app(row))
  later()
  await tape.use(app(row))
  expect(server.requests).toHaveLength(1)
  const answer = await tape.use(app(tool('row', row)))
  later()
  expect(await tape.replay(app(tool('row', row)))).toBe(answer)
})

test.for([
  ['Sent 2 days ago', 'Sent 3 days ago', /Fix the clock with vi.setSystemTime/],
  ['Sent yesterday', 'Sent about 2 days ago', /Fix the clock/],
  ['Sent 2020-01-05', 'Sent 2020-01-06', /'date' also hides a real change/],
])('a miss from "%s" to "%s" names a fix that lasts', async ([before, after, hint]) => {
  const [server, tape] = [await model(), cassette()]
  await tape.use(() => chat(server, before))
  await expect(tape.replay(() => chat(server, after))).rejects.toThrow(hint)
})

test.for([
  ['Pw9xK2mQ7vLd', false],
  ['Password123', true],
  ['postgres', true],
  ['langchain4j-postgres', true],
  ['9f86d081884c7d659a2f', false],
  ['acme_shop_test_2024', true],
  ['Pw9@xK2mQ#7vLd', false],
])("the password %s of a database's address is stored: %s", async ([password, isKept]) => {
  vi.stubEnv('DATABASE_URL', `postgres://app:${encodeURIComponent(password)}@db/shop`)
  onTestFinished(() => vi.unstubAllEnvs())
  const tape = cassette()
  await tape.use(tool('find', () => `denied for ${password}`))
  expect(tape.text().includes(password)).toBe(isKept)
})

test('a budget says that a call is still under way', async () => {
  const server = await model((text) => pause(50).then(() => text))
  const { metrics } = await cassette().use(async () => {
    const summary = chat(server, 'Sum up')
    while (server.requests.length === 0) await pause(1)
    const result = await evaluate(costUnder(1), 'Done')
    await summary
    return result
  })
  expect(metrics[0].reason).toContain('had not finished when the run was scored')
})

test('a row that apologises before any call keeps its recordings under -u, and an outage is named', async () => {
  const [server, carrier] = [await model(), await serve((_, res) => res.writeHead(503).end())]
  const app = project({
    'vitest.config.ts': pluginConfig("{ recordHosts: ['127.0.0.1'] }"),
    'agent.ts': agent(),
    'a.test.ts': `${imports}const { BROKEN, CARRIER } = process.env
      const task = async ({ input }) => CARRIER ? fetch(CARRIER).then(() => 'WRONG') : BROKEN ? 'WRONG' : ask(input)
      lib.evalSuite('s', { data: [{ id: 'a', input: 'a' }], task, metrics: relevance(), require: { passRate: 0.5 } })`,
  })
  await app.vitest([], server.env)
  expect((await app.vitest(['-u'], { ...server.env, BROKEN: '1' })).code).toBe(1)
  expect((await app.vitest(['-u'], server.env)).output).toContain('2 replayed, 0 recorded')
  const { tests } = await outcomes(app, ['-u'], { ...server.env, CARRIER: carrier.url })
  expect(tests['s a'].message).toMatch(/Before that, the call to GET \S+ failed \(HTTP 503\)/)
})
