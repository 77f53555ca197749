import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { outcomes, resultsOf } from '../support/outcomes.js'
import { project } from '../support/project.js'

test('each trial has its own recorded answer, and a test can require a rate', async () => {
  const counts = {}
  const server = await model((text) => {
    counts[text] = (counts[text] ?? 0) + 1
    return counts[text] === 2 ? 'bad' : 'good'
  })
  const source = (trials) => `${imports}
    const good = (text) => withMetrics(contains('good'))(async () => { await fe.score(await ask(text)) })
    test('enough', withCassette({ trials: ${trials}, passRate: 0.75, allowRepeats: true })(good('a')))
    test('all', withCassette({ trials: 4 })(good('b')))
    test('errored', withCassette({ trials: 4, passRate: 0.1 })(withMetrics(correctness())(() => fe.score('x'))))`
  const app = project({ 'agent.ts': agent(), 'a.test.ts': source(4) })
  for (const env of [server.env, { ...server.offline, CI: 'true' }]) {
    const run = await outcomes(app, [], env)
    expect(run.failed).toEqual(['all', 'errored'])
    const figures =
      '3 of 4 passed (75%, 95% interval 30.1% to 95.4%; 75% required), pass@3 1.00, pass^3 0.25'
    expect(run.stdout).toContain(`enough: ${figures}`)
    expect(run.tests.all.message).toMatch(/3 of 4 passed[\s\S]*Trial 2: contains/)
    expect(run.tests.errored.message).not.toContain('Trials')
    expect(counts).toEqual({ a: 4, b: 4 })
  }
  expect(app.cassettes()).toHaveLength(8)

  app.write({ 'a.test.ts': source(5) })
  const more = await outcomes(app, ['-t', 'enough'], { ...server.offline, CI: 'true' })
  expect(more.tests.enough.message).toMatch(/There is no cassette at .*trial-5\.json/)
})

test('a suite passes on a rate, but never over a miss or an errored metric', async () => {
  const server = await model()
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      const rows = [...Array(9).fill('ok'), 'no'].map((q, id) => ({ id, q }))
      const suite = () => { test.for(rows)('$id', withMetrics(contains('ok'))(async ({ q }) => { await fe.score(await ask(q)) })) }
      describe('met', lib.withPassRate(0.9)(suite))
      describe('unmet', lib.withPassRate(0.95)(suite))
      describe('broken', lib.withPassRate(0.1)(() => {
        test('fine', withCassette()(() => {}))
        test('miss', withCassette({ mode: 'none' })(() => ask('new')))
        test('errored', withMetrics(correctness())(() => fe.score('x')))
      }))`,
  })
  const met = await outcomes(app, ['-t', '^met'], server.env)
  expect(met.code, met.output).toBe(0)
  expect(met.stdout).toContain('met: 9 of 10 passed (90%')
  expect(met.tests['met 9'].status).toBe('skipped')
  expect(resultsOf(app).tests[9]).toMatchObject({
    status: 'failed',
    tolerated: expect.stringContaining('contains'),
  })
  expect(app.cassettes().filter((file) => JSON.parse(app.read(file)).unfinished)).toEqual([])

  const all = await outcomes(app, [], server.env)
  expect(all.failed).toEqual(['broken miss', 'broken errored'])
  expect(all.output).toMatch(
    /FAIL .* unmet\nAssertionError: Pass rate: 9 of 10 passed.*95% required[\s\S]*9: contains/,
  )
})

test('trials have their own answers in useCassette too, and allow for no errored metric', async () => {
  const server = await model()
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      const rated = withCassette({ trials: 3, passRate: 0.5 })
      let [judged, priced] = [0, 0]
      test('named', rated(() => useCassette('named.json', () => ask('q'))))
      test('evaluate', rated(async () => {
        const metric = lib.defineMetric({ name: 'm', measure: () => (judged++ ? 1 : 7) })
        expect((await lib.evaluate(metric(), 'x')).passed).toBe(true)
      }))
      test('matcher', rated(() => {
        lib.recordLlmCall({ model: 'unknown', costUsd: priced++ ? 0 : undefined })
        expect(fe.run()).toCostUnder(1)
      }))`,
  })
  expect((await outcomes(app, [], server.env)).failed).toEqual(['evaluate', 'matcher'])
  expect(server.requests).toHaveLength(3)
})
