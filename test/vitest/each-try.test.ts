import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { outcomes, resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

/** What each cassette was asked, by its test file and title. */
function asked(app) {
  const all = app.cassettes().map((path) => {
    const { test: title, spans } = JSON.parse(readFileSync(join(app.dir, path), 'utf8'))
    const texts = spans.map(({ request }) => request.json.messages.at(-1).content)
    return [`${path.split('/')[1].split('.')[0]} ${title}`, texts]
  })
  return Object.fromEntries(all)
}

const pair = (api = 'test') => `
  ${api}('one', async () => { await ask('1') })
  ${api}('two', async () => { await ask('2') })`

test("a later test's hooks and fixtures have the same cassette as the first test's", async () => {
  const server = await model()
  const app = project({
    'vitest.config.ts': pluginConfig('{ hermetic: true }'),
    'agent.ts': agent(),
    'bare.test.ts': `${imports + pair()}
      import { TestRunner } from 'vitest'
      test('has no hook left', ({ task }) => {
        expect(TestRunner.getSuiteHooks(task.file).aroundEach).toEqual([])
      })`,
    'around.test.ts': `${imports}
      import { aroundEach } from 'vitest'
      test('first', async () => { await ask('0') })
      describe('inner', () => {
        aroundEach(async (run) => { await ask('in'); await run(); await ask('out') })
        ${pair()}
      })`,
    'warm.test.ts': `${imports}
      test('first', () => {})
      describe.concurrent.for(['a'])('%s', () => {
        beforeAll(() => { ask('warm') })
        ${pair()}
      })
      describe('b', () => {
        beforeAll(() => { ask('warm') })
        ${pair()}
      })`,
    'auto.test.ts': `${imports}
      const own = test.extend({
        user: [async ({ task }, use) => use(await ask('for ' + task.name)), { auto: true }],
      })
      ${pair('own')}`,
  })
  expect((await app.vitest([], server.env)).code).toBe(0)
  expect(asked(app)).toEqual({
    'bare one': ['1'],
    'bare two': ['2'],
    'around first': ['0'],
    'around inner > one': ['in', '1', 'out'],
    'around inner > two': ['in', '2', 'out'],
    'auto (hooks)': ['for one', 'for two'],
    'auto one': ['1'],
    'auto two': ['2'],
    'warm a > (hooks)': ['warm'],
    'warm a > one': ['1'],
    'warm a > two': ['2'],
    'warm b > (hooks)': ['warm'],
    'warm b > one': ['1'],
    'warm b > two': ['2'],
  })
})

test('a miss that is caught fails any try of any test, under a custom runner too', async () => {
  const server = await model()
  const source = (word) => `${imports}
    import { TestRunner } from 'vitest'
    const { onBeforeTryTask } = TestRunner.prototype
    if (process.env.WRAPPED)
      TestRunner.prototype.onBeforeTryTask = async function (...args) {
        await 0
        return onBeforeTryTask.apply(this, args)
      }
    const quietly = (text) => ask(text + ' ${word}').catch(() => 'fallback')
    describe.concurrent('together', () => {
      test.for([0, 1, 2, 3, 4, 5, 6])('row %i', async (n) => {
        await new Promise((go) => setTimeout(go, 3 * (n % 3)))
        await quietly('c' + n)
      })
    })
    test('retried', { retry: 1 }, async () => { await quietly('r') })
    test('at its end', ({ onTestFinished }) => { onTestFinished(async () => { await quietly('e') }) })
    test('same', async () => { await ask('s') })`
  const app = project({
    'vitest.config.ts': pluginConfig('{ auto: true }', 'runner: process.env.RUNNER'),
    'runner.ts': `import { TestRunner } from 'vitest'
      export default class extends TestRunner {
        onBeforeTryTask() {}
      }`,
    'agent.ts': agent(),
    'a.test.ts': source('old'),
  })
  expect((await app.vitest([], server.env)).stdout).toContain('0 replayed, 10 recorded')
  expect(Object.values(asked(app)).map((texts) => texts.length)).toEqual(Array(10).fill(1))
  app.write({ 'a.test.ts': source('new') })
  for (const more of [{}, { RUNNER: './runner.ts' }, { WRAPPED: '1' }]) {
    const run = await outcomes(app, [], { ...server.offline, CI: 'true', ...more })
    expect(run.failed).toHaveLength(9)
    expect(run.tests.same.status).toBe('passed')
    expect(resultsOf(app).tests.filter(({ failure }) => failure === 'miss')).toHaveLength(9)
  }
})

test.for(['', '{ hermetic: true }'])(
  "a row's cassette that a hook or another test removes is not served (%s)",
  async (options) => {
    const server = await model()
    const head = `${imports}
      import { readdirSync, rmSync } from 'node:fs'
      const folder = '__cassettes__/' + import.meta.filename.split('/').at(-1)
      const remove = () => {
        for (const name of process.env.CI ? readdirSync(folder) : [])
          if (name.startsWith('row-last')) rmSync(folder + '/' + name)
      }
      const row = lib.scenario((input) => ask(input), contains('echo'))
      const rows = (...ids) => test.for(ids.map((id) => ({ id, input: id })))('row $id', row)`
    const app = project({
      'vitest.config.ts': pluginConfig(options),
      'agent.ts': agent(),
      'plain.test.ts': `${head}
        rows('a', 'b')
        test('removes', remove)
        rows('last')`,
      'suite.test.ts': `${head}
        rows('a', 'b')
        describe('later', () => { beforeAll(remove); rows('last') })`,
      'wrapped.test.ts': `${head}
        test.for([{ id: 'a' }, { id: 'last' }])('row $id', (item, context) => {
          if (item.id === 'last') remove()
          return row({ input: item.id }, context)
        })`,
      'each.test.ts': `${head}
        beforeEach(({ task }) => { if (task.name.includes('last')) remove() })
        rows('a', 'b', 'last')`,
    })
    expect((await app.vitest([], server.env)).code).toBe(0)
    await app.vitest([], { ...server.offline, CI: 'true' })
    const failed = resultsOf(app).tests.filter(({ status }) => status === 'failed')
    // A hermetic test's cassette is open before any of its code runs, since its hooks use it too.
    const files = options ? ['plain', 'suite'] : ['each', 'plain', 'suite', 'wrapped']
    expect(failed.map(({ file, failure }) => [file, failure])).toEqual(
      files.map((name) => [`${name}.test.ts`, 'miss']),
    )
  },
)

test('test.fails does not pass on a damaged cassette', async () => {
  const server = await model()
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      test.fails('wrong', withCassette()(async () => expect(await ask('a')).toBe('b')))`,
  })
  expect((await app.vitest([], server.env)).code).toBe(0)
  app.write({ [app.cassettes()[0]]: '{<<<<' })
  const { code, output } = await app.vitest([], { ...server.offline, CI: 'true' })
  expect([code, output]).toEqual([1, expect.stringContaining('is damaged')])
})
