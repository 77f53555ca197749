import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { outcomes, resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

const passing = `${imports}
const echoes = withMetrics(contains('echo'))
const check = async (text) => {
  expect(await ask(text)).toBe('echo: ' + text)
  await fe.score('echo')
  expect(fe.run().llmCalls.map((call) => call.text).filter((said) => said !== 'echo: each')).toEqual(['echo: ' + text])
}
test.each([['a', 1], ['b', 2]])('each %s', echoes((text, n) => check(text + n)))
test.for([{ q: 'x' }, { q: 'y' }])('for $q', echoes(({ q }, { task }) => check(q + task.name)))
const withDb = test.extend({ db: async ({}, use) => use('fixture'), unused: async () => { throw new Error('set up') } })
withDb('extend', echoes(withCassette()(({ db }) => check(db.toUpperCase()))))
withDb.for(['z'])('extend for %s', echoes((q, { db }) => check(q + db.length)))
test.concurrent('concurrent 1', echoes(() => check('same')))
test.concurrent('concurrent 2', echoes(() => check('same')))
test.concurrent.for([1, 2, 3])('concurrent for %i', echoes((n) => check('n' + n)))
test('stacked', withMetrics(contains('a'))(withCassette({ allowRepeats: true })(withMetrics(contains('b'))(async () => {
  const { metrics, passed, score } = await fe.score('ab')
  expect([metrics.length, passed, score]).toEqual([2, true, 1])
}))))
const own = (fn) => () => fn()
test('stacked around a wrapper of our own', withMetrics(contains('a'))(own(withMetrics(contains('b'))(async () => {
  expect((await fe.score('ab')).metrics).toHaveLength(2)
}))))
test('twin', echoes(() => check('first')))
test('twin', echoes(() => check('second')))
test('an expected failure can be caught', echoes(() => expect(fe.score('no')).rejects.toThrow('failed')))
let tries = 0
test('retry', { retry: 2 }, echoes(async () => { await check('again'); expect(++tries).toBe(3) }))
test('repeats', { repeats: 2 }, echoes(() => check('over')))
describe('hooks', () => {
  let seed, each
  beforeAll(withCassette()(async () => { seed = await ask('seed') }))
  beforeAll(() => useCassette('seed.json', () => ask('named')))
  beforeEach(withCassette()(async () => { each = await ask('each') }))
  test('ran', echoes(async () => { await check('own'); expect([seed, each]).toEqual(['echo: seed', 'echo: each']) }))
})
test('live only', withCassette({ liveOnly: true })(() => { throw new Error('ran') }))
`

const failing = `${imports}
const replay = withCassette({ mode: 'none' })
const swallow = () => ask('new').catch(() => 'fallback')
test('never scores', withMetrics(contains('a'))(async () => {}))
test('no metrics', withCassette()(() => fe.score('a')))
test('forgets to await', withMetrics(correctness())(async () => { fe.score('WRONG', { input: 'q', expected: 'a' }) }))
test('lists every metric', withMetrics(contains('Paris'), correctness({ threshold: 0.8 }), lib.regex(/W/))(async () => {
  await fe.score('WRONG', { input: 'q', expected: 'a' })
}))
test('lacks a field', withMetrics(relevance(), correctness())(() => fe.score('UNPAID', { input: 'q' })))
test('swallows a miss', replay(swallow))
test('skips after a miss', replay(async ({ skip }) => { await swallow(); skip() }))
test('hangs after a miss', { timeout: 1500 }, replay(async () => { await swallow(); await new Promise(() => {}) }))
test('soft', withCassette()(async () => { expect.soft(await ask('soft')).toBe('') }))
test('a "$(title)" (1)', replay(swallow))
test('uncalled wrapper', withCassette())
`

describe.for([
  ['with the plugin', pluginConfig()],
  ['without the plugin', 'export default { test: { testTimeout: 60_000 } }'],
])('%s', ([label, config]) => {
  let server, app, recorded, close
  beforeAll(async () => {
    server = await model(undefined, (stop) => (close = stop))
    const files = { 'passing.test.ts': passing, 'failing.test.ts': failing }
    app = project({ 'vitest.config.ts': config, 'agent.ts': agent(), ...files })
    recorded = await outcomes(app, [], server.env)
  })
  afterAll(() => close())
  const message = (title) => recorded.tests[title].message

  test('the wrappers record and replay under each, for, extend, concurrent, retry and hooks', async () => {
    expect(recorded.output).toMatch(/✓ passing\.test\.ts \(20 tests \| 1 skipped\)/)
    const before = server.requests.length
    const env = { ...server.offline, OPENAI_API_KEY: 'test', CI: 'true' }
    const replayed = await outcomes(app, ['passing', '--sequence.shuffle.tests'], env)
    expect(replayed.code, replayed.output).toBe(0)
    expect(server.requests).toHaveLength(before)
    expect(app.cassettes().filter((file) => file.includes('/twin-'))).toHaveLength(2)
    if (label !== 'with the plugin') return
    const retried = resultsOf(app).tests.find(({ titles }) => titles[0] === 'retry')
    expect(retried).toMatchObject({
      errors: [],
      runs: [{ metrics: [{ score: 1 }], calls: { replayed: 1 } }],
    })
  })

  test('a test that does not score properly fails', () => {
    expect(message('never scores')).toContain('never called fe.score()')
    expect(message('no metrics')).toContain('has no metrics')
    expect(message('forgets to await')).toContain('correctness failed')
    expect(message('uncalled wrapper')).toContain('wraps a function')
    expect(message('lacks a field')).toContain('correctness needs "expected"')
    expect(server.requests.filter(({ text }) => text.includes('UNPAID'))).toEqual([])
    expect(recorded.output).not.toContain('Unhandled')
  })

  test("a failure lists every metric and points at the user's line", () => {
    const text = message('lists every metric')
    expect(text).toMatch(/✗ contains.*: 0\.00 \(threshold 1\)\n +.*Paris/)
    expect(text).toContain(
      '✗ correctness: 0.00 (threshold 0.8)\n      incorrect: It does not hold.',
    )
    expect(text).toMatch(/✓ regex.*: 1\.00/)
    expect(recorded.output).toMatch(/❯ failing\.test\.ts:12:\d+\n/)
  })

  test.for(['swallows a miss', 'skips after a miss', 'hangs after a miss'])(
    'a test that %s fails with the miss',
    (title) => {
      expect(recorded.tests[title].status).toBe('failed')
      expect(message(title)).toContain('No recording matches')
    },
  )

  test('a soft failure leaves the cassette unfinished', () => {
    const file = app.cassettes().find((name) => name.includes('/soft-'))
    expect(JSON.parse(app.read(file)).unfinished).toBe(true)
  })
})

test('concurrent.each needs the plugin, and test.fails does not hide a miss', async () => {
  const server = await model()
  const files = {
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      test.concurrent.each([1, 2, 3])('n %i', withCassette()(async (n) => {
        expect(await ask('n' + n)).toBe('echo: n' + n)
      }))
      test.fails('known bug', withCassette({ mode: 'none' })(() => ask('new')))`,
  }
  const [plugged, bare] = [
    project(files),
    project({ ...files, 'vitest.config.ts': 'export default {}' }),
  ]
  const runs = [await outcomes(plugged, [], server.env), await outcomes(bare, [], server.env)]
  expect([runs[0].failed, plugged.cassettes().length]).toEqual([[], 3])
  expect(runs[1].tests['n 1'].message).toContain('Add frozenEval()')
  for (const run of runs)
    expect(run).toMatchObject({ code: 1, output: expect.stringContaining('No recording matches') })
})

test('rows keep their cassettes when others are added or moved, even under one title', async () => {
  const server = await model()
  const rows = (list) => `${imports}
    test.for(${JSON.stringify(list)})('row', withCassette()(async ({ q }) => { await ask(q) }))`
  const app = project({ 'agent.ts': agent() })
  const contents = () => Object.fromEntries(app.cassettes().map((file) => [file, app.read(file)]))
  let before = {}
  for (const list of ['a', 'ba', 'cab', 'b']) {
    app.write({ 'a.test.ts': rows([...list].map((q) => ({ q }))) })
    expect((await app.vitest([], server.env)).code).toBe(0)
    expect(contents()).toMatchObject(before)
    before = contents()
  }
  expect(server.requests).toHaveLength(3)
})

test('auto gives every test a cassette, and a wrapper takes it over', async () => {
  const server = await model()
  const source = (text) => `${imports}
    beforeEach(() => ask('before'))
    test('plain', async () => { expect(await ask('${text}').catch(() => 'fallback')).toContain('echo') })
    test('wrapped', withMetrics(contains('echo'))(async () => { await fe.score(await ask('b')) }))`
  const app = project({
    'vitest.config.ts': pluginConfig('{ auto: true }'),
    'agent.ts': agent(),
    'a.test.ts': source('a'),
  })
  expect((await app.vitest([], server.env)).stdout).toContain('0 replayed, 4 recorded')
  expect(app.cassettes()).toHaveLength(2)
  app.write({ 'a.test.ts': source('changed') })
  const run = await outcomes(app, [], { ...server.offline, CI: 'true' })
  expect(run.failed).toEqual(['plain'])
  expect(run.tests.plain.message).toContain('+ changed')
  expect(server.requests).toHaveLength(4)
})

test('200 concurrent tests on one client, shuffled, each get their own answers', async () => {
  let count = 0
  const server = await model(
    () => new Promise((done) => setTimeout(done, (count * 37) % 50, `answer ${count++}`)),
  )
  const app = project({
    'vitest.config.ts': pluginConfig(
      '',
      'maxConcurrency: 200, sequence: { shuffle: { tests: true } }',
    ),
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      test.concurrent.each([...Array(200).keys()])('t %i', withMetrics(contains('answer'))(async () => {
        await fe.score(await ask('same') + ' ' + await ask('same'))
      }))`,
  })
  const answers = () =>
    Object.fromEntries(resultsOf(app).tests.map(({ id, runs }) => [id, runs[0].output]))
  expect((await app.vitest(['--sequence.seed=1'], server.env)).code).toBe(0)
  const first = answers()
  expect(new Set(Object.values(first)).size).toBe(200)
  expect((await app.vitest(['--sequence.seed=2'], { ...server.offline, CI: 'true' })).code).toBe(0)
  expect(answers()).toEqual(first)
  expect(server.requests).toHaveLength(400)
})

test.for([{}, { hermetic: true }])(
  "a call that a file's last test leaves behind fails the file: %o",
  async (options) => {
    const server = await model()
    const app = project({
      'agent.ts': agent(),
      'vitest.config.ts': pluginConfig(JSON.stringify(options)),
      'a.test.ts': `${imports}
      test('last', withCassette()(() => { setImmediate(() => ask('late').catch(() => {})) }))`,
    })
    const { code, output } = await app.vitest([], server.env)
    expect(output).toMatch(/FAIL[^\n]*\n.*made after the test "last" had ended/)
    expect([code, server.requests]).toEqual([1, []])
  },
)

test("tests record and replay though Vitest names their file late, as under Node's own loader", async () => {
  const server = await model()
  const app = project({
    'agent.js': agent(),
    'vitest.config.ts': pluginConfig(
      '{ hermetic: true }',
      `experimental: { viteModuleRunner: false, nodeLoader: false },
      reporters: ['default', { onTestModuleQueued: () => new Promise((go) => setTimeout(go, 400)) }]`,
    ),
    'a.test.js': `${imports.replace('./agent', './agent.js')}
      test('asks', async () => expect(await ask('a')).toBe('echo: a'))`,
  })
  expect((await app.vitestAlone([], server.env)).output).toContain('0 replayed, 1 recorded')
  const { code, output } = await app.vitestAlone([], { ...server.offline, CI: 'true' })
  expect([code, output]).toEqual([0, expect.stringContaining('1 replayed, 0 recorded')])
})

test('a test that leaves a call behind is named, and the next test is unaffected', async () => {
  const server = await model((text, _, res) => (text === 'hang' ? res : `echo: ${text}`))
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      let release, late
      test('A', withCassette()(() => { ask('hang') }))
      test('B', withCassette()(() => { late = new Promise((go) => (release = go)).then(() => ask('late')).catch(() => {}) }))
      test('C', withCassette()(async () => {
        release()
        await late
        await ask('own')
        expect(fe.run().spans).toHaveLength(1)
      }))`,
  })
  const run = await outcomes(app, [], server.env)
  expect(run.failed).toEqual(['A'])
  expect(run.tests.A.message).toContain('still pending when the test "A" ended')
  expect(run.output).toMatch(/FAIL[^\n]*\n.*made after the test "B" had ended/)
  expect(server.requests.map(({ json }) => json.messages[1].content)).toEqual(['hang', 'own'])
})
