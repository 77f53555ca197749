import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { outcomes } from '../support/outcomes.js'
import { project } from '../support/project.js'

test('a call that another ref has recorded is copied from there, but never for a trial', async () => {
  const server = await model()
  const source = (title, options = '') => `${imports}
    test('${title}', withCassette({ ${options} })(withMetrics(relevance())(async () => {
      await fe.score(await ask('a'), { input: 'a' })
    })))`
  const app = project({ 'agent.ts': agent(), 'a.test.ts': source('old name') })
  app.git('init', '-qb', 'main')
  await app.vitest([], server.env)
  app.git('add', '.')
  app.git('commit', '-qm', 'Record')
  app.git('checkout', '-qb', 'feature')
  app.git('rm', '-rq', '__cassettes__')

  app.write({ 'a.test.ts': source('new name') })
  const ci = await outcomes(app, [], { ...server.offline, FE_REUSE: 'main', CI: 'true' })
  expect(ci.failed).toEqual(['new name'])
  const unknown = await outcomes(app, [], { ...server.env, FE_REUSE: 'mian' })
  expect(unknown.tests['new name'].message).toContain('git has no ref "mian"')
  const renamed = await app.vitest([], { ...server.offline, FE_REUSE: 'main' })
  expect(renamed.stdout).toContain('0 recorded, 2 reused')
  expect((await app.vitest([], { ...server.offline, CI: 'true' })).code).toBe(0)
  expect(server.requests).toHaveLength(2)

  app.write({ 'a.test.ts': source('sampled', "reuse: ['main'], trials: 2") })
  const sampled = await app.vitest([], server.env)
  expect(sampled.stdout).toContain('4 recorded')
  expect(sampled.stdout).toMatch(/Unused cassettes.*\n.*new-name-/)
})

test("a renamed test gets its own tool's result, and a new one gets no other test's", async () => {
  const source = (stocks) => `${imports}
    for (const [title, stock] of ${JSON.stringify(Object.entries(stocks))})
      describe(title, () => test(title === 'renamed' ? 'other' : 'answers', withCassette()(async () => {
        expect(await lib.tool('stock', async () => stock)()).toBe(stock)
      })))`
  const app = project({ 'agent.ts': 'export let ask', 'a.test.ts': source({ a: 9, b: 0 }) })
  app.git('init', '-qb', 'main')
  await app.vitest()
  app.git('add', '.')
  app.git('commit', '-qm', 'Record')
  for (const [stocks, calls] of [
    [{ a: 9, renamed: 0 }, '0 recorded, 1 reused'],
    [{ a: 9, b: 0, added: 1 }, '1 recorded'],
  ]) {
    app.write({ 'a.test.ts': source(stocks) })
    const { code, stdout } = await app.vitest([], { FE_REUSE: 'main' })
    expect([code, stdout]).toEqual([0, expect.stringContaining(calls)])
  }
})
