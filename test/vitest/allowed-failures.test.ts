import { setTimeout as pause } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

const rows = (task, floors = '{ passRate: 0.5 }') => `${imports}
  lib.evalSuite('s', {
    data: ['a', 'b', 'slow', 'd'].map((id) => ({ id, input: id })),
    task: ${task},
    metrics: [contains('echo')],
    require: ${floors},
  })`

async function failures(app, env) {
  const { code } = await app.vitest([], env)
  const { tests } = resultsOf(app)
  const failed = tests.filter(({ status }) => status === 'failed')
  return [code, ...failed.map(({ row, tolerated }) => `${row.id}${tolerated ? ', allowed' : ''}`)]
}

const slowOnce = (ms) => {
  let waits = ms
  return model(async (text) => {
    if (text !== 'slow') return `echo: ${text}`
    const now = waits
    waits = 0
    return pause(now, `echo: ${text}`, { ref: false })
  })
}

test('a soft assertion fails its own row, when recording and on replay', async () => {
  const server = await slowOnce(100)
  const task = `async ({ input }) => {
    const answer = await ask(input)
    expect.soft(answer).not.toBe('echo: b')
    return answer
  }`
  const app = project({ 'agent.ts': agent(), 'a.test.ts': rows(task) })
  expect(await failures(app, server.env)).toEqual([1, 'b'])
  expect(await failures(app, server.env)).toEqual([1, 'b'])
})

test("no floor allows for the SDK's time-out, and the next recording asks again", async () => {
  const server = await slowOnce(60_000)
  const task = "({ input }) => ask(input).catch((cause) => { throw new Error('Down', { cause }) })"
  const impatient = agent().replace('OpenAI()', 'OpenAI({ timeout: 1000, maxRetries: 0 })')
  const app = project({ 'agent.ts': impatient, 'a.test.ts': rows(task) })
  expect(await failures(app, server.env)).toEqual([1, 'slow'])
  expect(await failures(app, { ...server.offline, CI: 'true' })).toEqual([1, 'slow'])
  expect(await failures(app, server.env)).toEqual([0])
})

test('a mean allows for a conversation that scored low', async () => {
  const server = await model((text) => (text === 'b' ? 'no' : 'echo'))
  const task = '({ input }) => lib.conversation(ask, { turns: [input] })'
  const file = rows(task, '{ mean: { contains: 0.5 } }')
  const app = project({ 'agent.ts': agent(), 'a.test.ts': file })
  expect(await failures(app, server.env)).toEqual([0, 'b, allowed'])
})

test("with trials, the calls of a test's later hooks are recorded and replayed", async () => {
  const server = await model()
  const app = project({
    'vitest.config.ts': pluginConfig('{ hermetic: true }'),
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      import { afterEach } from 'vitest'
      afterEach(async () => {
        if (process.env.BREAK) throw new Error('no clean-up')
        await lib.tool('mail', async () => console.log('MAIL SENT'))()
        await ask('bye')
      })
      let trial = 0
      test('t', withCassette({ trials: 3, passRate: Number(process.env.RATE) })(async () => {
        await ask('hi')
        expect(++trial).not.toBe(1)
      }))`,
  })
  const first = await app.vitest([], { ...server.env, RATE: '1' })
  expect([first.code, first.stdout]).toEqual([1, expect.stringContaining('MAIL SENT')])
  expect(app.cassettes().map(app.read).join()).not.toContain('unfinished')
  await app.vitest(['-u'], { ...server.env, RATE: '1', BREAK: '1' })
  const { code, output } = await app.vitest([], { ...server.offline, RATE: '0.5', CI: 'true' })
  expect(code, output).toBe(0)
  expect(output).not.toContain('MAIL SENT')
  expect(server.requests).toHaveLength(4)
  const [{ runs }] = resultsOf(app).tests
  expect(runs.map(({ trial }) => trial)).toEqual([1, 2, 3])
})
