import { expect, test } from 'vitest'
import { agent, apiKey, imports, model, verdict } from '../support/model.js'
import { resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'
import { serve } from '../support/server.js'

test("each of many rows has its own record, as it was when the row's test ended", async () => {
  const server = await model()
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      const rows = Array.from({ length: 70 }, (_, n) => ({ id: n, input: { text: 'q' + n } }))
      const state = { answer: '' }
      const app = async ({ text }) => Object.assign(state, { answer: await ask(text) })
      test.for(rows)('row $id', lib.scenario(app, contains('echo')))
      afterAll(() => { for (const { input } of rows) input.text = 'changed' })`,
  })
  const wanted = Array.from({ length: 70 }, (_, n) => [
    [`{"text":"q${n}"}`, `{"answer":"echo: q${n}"}`, `echo: q${n}`],
  ])
  for (const [args, env] of [
    [[], server.env],
    [['--pool=threads', '--sequence.shuffle'], { ...server.offline, CI: 'true' }],
  ]) {
    expect((await app.vitest(args, env)).code).toBe(0)
    const runs = resultsOf(app).tests.map(({ runs }) =>
      runs.map(({ input, output, spans }) => [input, output, spans[0].detail]),
    )
    expect(runs).toEqual(wanted)
  }
  expect(server.requests).toHaveLength(70)
})

test('a secret that only the worker knows is kept out of titles, row ids and errors', async () => {
  const [loaded, hooked, stray] = ['Hx93kQ27mZpl40Vb', 'Tr58wN61cYds72Lg', 'Pq17vB84nKfe35Wd']
  const stubbed = 'Lm26xC73dRtg49Hs'
  const app = project({
    'vitest.config.ts': pluginConfig('', "setupFiles: ['./env.ts']"),
    'env.ts': `process.env.SHOP_TOKEN = '${loaded}'`,
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      describe('as ${loaded}', () => {
        test('plain', () => expect(process.env.SHOP_TOKEN).toBe('other'))
        test('stubbed', ({ onTestFinished }) => {
          onTestFinished(() => void vi.stubEnv('TAX_SECRET', undefined))
          vi.stubEnv('TAX_SECRET', '${stubbed}')
          expect(process.env.TAX_SECRET).toBe('other')
        })
        test.skip('skipped ${loaded}', () => {})
        test('/items?key=9f8e7d6c5b4a39281706aa', () => {})
      })
      describe('hooks', () => {
        beforeEach(() => {
          vi.stubEnv('BANK_SECRET', '${hooked}')
          return () => vi.unstubAllEnvs()
        })
        const data = [{ id: 'row ${hooked}', input: 'a' }]
        lib.evalSuite('rows', { data, task: () => 'a', metrics: [contains('a')] })
        afterAll(() => { throw new Error('closing ${loaded}') })
      })`,
    'b.test.ts': "throw new Error('loading ' + process.env.SHOP_TOKEN)",
    'c.test.ts': `${imports}
      test('stray', async () => {
        process.env.MAIL_KEY = '${stray}'
        Promise.reject(new Error('mail ' + process.env.MAIL_KEY))
        await new Promise((done) => setTimeout(done, 10))
      })`,
  })
  await app.vitest()
  const { tests, files, errors } = resultsOf(app)
  expect(errors).toEqual(['mail __REDACTED__'])
  expect(JSON.stringify({ tests, files })).not.toMatch(new RegExp(`${loaded}|${hooked}|${stubbed}`))
  expect(tests.map(({ titles }) => titles.join(' > '))).toEqual([
    'as __REDACTED__ > plain',
    'as __REDACTED__ > stubbed',
    'as __REDACTED__ > skipped __REDACTED__',
    'as __REDACTED__ > /items?key=__REDACTED_AAFEB6__',
    'hooks > rows > row __REDACTED__',
    'stray',
  ])
  expect(tests[1].errors[0]).toMatch(/^expected '__REDACTED__' to be/)
  expect(files.map(({ errors }) => errors)).toEqual([
    ['closing __REDACTED__'],
    ['loading __REDACTED__'],
    [],
  ])
})

test("a key is kept out of a variant's name, and its pieces out of errors and reasons", async () => {
  const [one, two] = ['Hx93kQ27mZpl40Vb', 'Tr58wN61cYds72Lg'].map((part) => part.repeat(4))
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      const [ONE_KEY, TWO_KEY] = ['${one}', '${two}']
      beforeEach(() => {
        vi.stubEnv('ONE_KEY', ONE_KEY).stubEnv('TWO_KEY', TWO_KEY)
        return () => vi.unstubAllEnvs()
      })
      test('plain', () => expect('Authorization: Bearer ' + ONE_KEY).toBe('other'))
      const data = [{ id: 'r', input: 'a', expected: 'b' }]
      const metrics = [lib.exactMatch({ ignoreCase: true }), lib.tokenF1()]
      const variants = { ['as ' + ONE_KEY]: 'b', ['as ' + TWO_KEY]: 'The key is ' + TWO_KEY.repeat(9) }
      lib.evalSuite('named', { data, variants, task: (_, text) => text, metrics })
      const task = () => expect(TWO_KEY).toBe('other')
      lib.evalSuite('allowed ' + ONE_KEY, { data, task, metrics, require: { passRate: 0.5 } })`,
  })
  await app.vitest()
  const { tests, files } = resultsOf(app)
  expect(JSON.stringify({ tests, files })).not.toMatch(/Hx93kQ27|Tr58wN61/i)
  expect(tests[0].errors[0]).toMatch(
    /^expected 'Authorization: Bearer __REDACTED__…' to be 'other'/,
  )
  const names = ['as __REDACTED__', 'as __REDACTED__ #2']
  expect(files[0].plans[0].variants).toEqual(names)
  expect(tests.slice(1, 3).map(({ row, status }) => [row.variant, status])).toEqual([
    [names[0], 'passed'],
    [names[1], 'failed'],
  ])
})

test("a key's start in a judge's reason is in no cassette, so no replay without the key shows it", async () => {
  const key = 'Qv7xT2mK9pLw4ZrB8nYc3HdF6sJa'
  const reason = `It shows ${key.slice(0, 14)} here.`
  const server = await serve((request) => {
    const reply = verdict(request, false)
    const { message } = reply.choices[0]
    message.content = message.content.replace('It does not hold.', reason)
    return reply
  })
  const app = project({
    'a.test.ts': `import { fe, relevance, withMetrics } from 'frozen-eval'
      import { test } from 'vitest'
      test('judged', withMetrics(relevance())(() => fe.score('an answer', { input: 'a' })))`,
  })
  const offline = { OPENAI_BASE_URL: `${server.url}/v1` }
  const stored = async (env) => {
    await app.vitest([], { ...offline, ...env })
    const results = resultsOf(app)
    expect(results.tests[0].runs[0].metrics[0].reason).toContain('It shows __REDACTED__ here.')
    return JSON.stringify(results) + app.read(app.cassettes()[0])
  }
  expect(await stored({ OPENAI_API_KEY: apiKey, ACME_KEY: key })).not.toContain('Qv7xT2')
  expect(await stored({ CI: 'true' })).not.toContain('Qv7xT2')

  const [file] = app.cassettes()
  app.write({ [file]: app.read(file).replace('It shows __REDACTED__ here.', reason) })
  await app.cli(['sanitize', file], { ACME_KEY: key })
  expect(app.read(file)).toContain('It shows __REDACTED__ here.')
})

test("a piece of a key in one file's error changes no title, and no miss's command", async () => {
  const server = await model()
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      test('plain', () => { throw new Error('No build of 9fceb02d') })`,
    'b.test.ts': `${imports}
      test('at 9fceb02d', withCassette()(() => ask('a')))`,
  })
  await app.vitest([], { ...server.offline, CI: 'true', BUILD_KEY: 'linux-9fceb02d0ae598e95dc9' })
  const [plain, missed] = resultsOf(app).tests
  expect(plain.errors).toEqual(['No build of __REDACTED__'])
  expect(missed.id).toBe('b.test.ts > at 9fceb02d')
  expect(missed.errors[0]).toContain('-t "at 9fceb02d"')
})

test('a test file sees what a setup file wrote, and a scenario that is not awaited still counts', async () => {
  const app = project({
    'vitest.config.ts': pluginConfig('', "setupFiles: ['./write.ts']"),
    'write.ts': `import { writeFileSync } from 'node:fs'
      await new Promise((done) => setTimeout(done, 150))
      writeFileSync('rows/late.json', '{}')`,
    'rows/early.json': '{}',
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      test.for(Object.keys(import.meta.glob('./rows/*.json')))('%s', () => {})
      const slow = lib.defineMetric({ name: 'slow', measure: () => new Promise((done) => setTimeout(done, 30, 0)) })
      test('forgotten', withCassette()(async () => void lib.scenario(() => 'a', slow())({ input: 'a' }).catch(() => {})))`,
  })
  await app.vitest()
  expect(resultsOf(app).tests.map(({ titles, status }) => [...titles, status])).toEqual([
    ['./rows/early.json', 'passed'],
    ['./rows/late.json', 'passed'],
    ['forgotten', 'failed'],
  ])
})

test('a variable that a test deletes after toPassMetrics is kept out of the results', async () => {
  const secret = 'Vn48dK72hRws93Qp'
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      test('matched', async () => {
        process.env.SHOP_TOKEN = '${secret}'
        await expect('sent ${secret}').toPassMetrics(contains('sent'))
        delete process.env.SHOP_TOKEN
      })`,
  })
  expect((await app.vitest()).code).toBe(0)
  expect(resultsOf(app).tests[0].runs[0].shown).toEqual({ output: 'sent __REDACTED__' })
})

test('a sample that is used again is shown as each test scored it', async () => {
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      const sample = {}
      test.for(['a', 'b'])('%s', withMetrics(lib.exactMatch())(async (text) => {
        await fe.score(text, Object.assign(sample, { expected: text }))
      }))
      afterAll(() => { sample.expected = 'changed' })`,
  })
  await app.vitest()
  expect(resultsOf(app).tests.map(({ runs }) => runs[0].shown.expected)).toEqual(['a', 'b'])
})

test("a header's key is in no results, recorded or replayed, and changes no earlier test's", async () => {
  const server = await model()
  const [key, later] = ['Zq8xG41mTr7Bv2Ns', 'Wd5hK92pLc6Xy3Mj']
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      import OpenAI from 'openai'
      const send = (key) => new OpenAI({ defaultHeaders: { 'x-api-key': key } }).chat.completions
        .create({ model: 'gpt-4o-mini', messages: [{ role: 'user', content: 'a' }] })
      test('echoes', withMetrics(contains('sent'))(async () => {
        await send('${key}')
        await fe.score('sent ${key} ${later}')
      }))
      test('later', withCassette()(async () => void (await send('${later}'))))`,
  })
  for (const env of [server.env, { ...server.offline, CI: 'true' }]) {
    expect((await app.vitest([], env)).code).toBe(0)
    expect(resultsOf(app).tests[0].runs[0].output).toMatch(
      new RegExp(`^sent __REDACTED_\\w+ ${later}$`),
    )
  }
})
