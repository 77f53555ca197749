import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { outcomes } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

test("tests that name one path never drop each other's calls", async () => {
  const server = await model()
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      for (const q of ['one', 'two']) {
        test('wrapped ' + q, withCassette({ path: 'wrapped.json' })(() => ask(q)))
        test('used ' + q, () => useCassette('used.json', () => ask(q)))
      }`,
  })
  await app.vitest([], { ...server.env, FE_MODE: 'all' })
  await app.vitest(['-t', 'one'], { ...server.env, FE_MODE: 'all' })
  const replayed = await app.vitest([], { ...server.offline, CI: 'true' })
  expect([replayed.code, replayed.stdout]).toEqual([0, expect.stringContaining('4 replayed')])
})

test("a nested cassette's miss cannot be caught, and auto refuses an unwrapped hook", async () => {
  const server = await model()
  const app = project({
    'agent.ts': agent(),
    'vitest.config.ts': pluginConfig('{ auto: true }'),
    'a.test.ts': `${imports}
      beforeAll(() => ask('hook').then(() => {}, () => {}))
      test('nested', () => useCassette('absent.json', () => ask('q')).catch(() => {}))`,
  })
  const run = await outcomes(app, [], { ...server.env, CI: 'true' })
  expect([run.failed, server.requests]).toEqual([['nested'], []])
  expect(run.output).toContain('auto gives cassettes to tests')
})

test('a plain script records and replays a client that it built first', async () => {
  const server = await model()
  const app = project({
    'agent.js': agent(),
    'run.js': `import { useCassette } from 'frozen-eval'
      import { ask } from './agent.js'
      console.log(await useCassette('run.json', () => ask('q')))`,
  })
  for (const env of [server.env, { ...server.env, CI: 'true' }])
    expect((await app.node(['run.js'], env)).output).toBe('echo: q\n')
  expect(server.requests).toHaveLength(1)
})

test('tests that share a new path both record, and a renamed test keeps its own', async () => {
  const server = await model()
  const source = (title, text) => `${imports}
    for (const q of ['one', 'two']) test(q, withCassette({ path: 'both.json' })(() => ask(q)))
    test('${title}', withCassette({ path: 'own.json' })(() => ask('${text}')))`
  const app = project({ 'agent.ts': agent(), 'a.test.ts': source('old', 'a') })
  expect((await app.vitest([], server.env)).code).toBe(0)
  app.write({ 'a.test.ts': source('new', 'b') })
  await app.vitest(['-u'], server.env)
  const [both, own] = ['both.json', 'own.json'].map((file) => JSON.parse(app.read(file)))
  expect([both.shared, both.spans.length, own.shared, own.spans.length]).toEqual([
    true,
    2,
    undefined,
    1,
  ])
})
