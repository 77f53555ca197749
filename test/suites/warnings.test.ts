import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { pluginConfig, project } from '../support/project.js'
import { serve } from '../support/server.js'

/** Sixty rows that each carry on after a 503 from the path that `pathOf` gives. */
async function run(args, pathOf, before = '') {
  const server = await serve((_, res) => res.writeHead(503).end())
  const app = project({
    'vitest.config.ts': pluginConfig("{ recordHosts: ['127.0.0.1'] }"),
    'agent.ts': agent(),
    'a.test.ts': `${imports}const url = '${server.url}'
      ${before}
      const data = Array.from({ length: 60 }, (_, id) => ({ id, input: 'question ' + id }))
      lib.evalSuite('a "b" c', { data, metrics: contains('5'),
        task: async ({ id }) => String((await fetch(url + '/' + (${pathOf}))).status) })`,
  })
  const { code, output } = await app.vitest(args, (await model()).offline)
  expect(code, output).toBe(0)
  return output
}

test.for([
  ['the default reporter', [], ''],
  ['the agent reporter', ['--reporter=agent'], ''],
  ['--silent', ['--silent=true'], ''],
  ['a mocked console', [], 'console.warn = () => {}'],
])('a warning that many tests share is printed once, under %s', async ([, args, before]) => {
  const output = await run(args, "id === 7 ? 'odd' : 'usual'", before)
  expect(output.match(/carried on after GET \S+usual/g), output).toHaveLength(1)
  expect(output.match(/carried on after GET \S+odd/g)).toHaveLength(1)
  expect(output).toMatch(/In a\.test\.ts > "a "b" c > 0", .*"a "b" c > 4" and 54 more/)
  expect(output).toContain('In a.test.ts > "a "b" c > 7".')
})

test('sixty different warnings are cut to ten, and the verbose reporter prints each', async () => {
  const output = await run([], 'id')
  expect(output.match(/carried on after/g), output).toHaveLength(10)
  expect(output).toContain('And 50 more warnings')
  const verbose = await run(['--reporter=verbose'], 'id')
  expect(new Set(verbose.match(/carried on after GET \S+/g)).size).toBe(60)
})

test("the app's own logs are kept, even those that look like ours", async () => {
  const logs = `const { warn } = console
    console.warn = (text) => { warn('before'); warn(text); warn('after'); warn('frozen-eval: mine') }`
  const output = await run([], "'usual'", logs)
  for (const line of [/^before$/gm, /^after$/gm, /^frozen-eval: mine$/gm])
    expect(output.match(line), output).toHaveLength(60)
  expect(output.match(/carried on after/g)).toHaveLength(1)
})

test('many warnings of one kind do not crowd out another', async () => {
  const other = `test('z', withCassette()(() => fetch(url, { method: 'POST' })))`
  expect(await run([], 'id', other)).toContain('carried on after POST')
})

test.for([[[]], [['--silent=true']]])('Ctrl-C does not lose a warning, with %j', async ([args]) => {
  const server = await serve((_, res) => res.writeHead(503).end())
  const stops = `reporters: ['default', {
    onUserConsoleLog: ({ content }) => void (content === 'stop\\n' && process.kill(process.pid, 'SIGINT')) }]`
  const app = project({
    'vitest.config.ts': pluginConfig("{ recordHosts: ['127.0.0.1'] }", stops),
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      test('first', withCassette()(async () => { await fetch('${server.url}') }))
      test('second', () => { console.log('stop'); return new Promise(() => {}) })`,
  })
  const { code, output } = await app.vitestAlone(args, (await model()).offline)
  expect(code, output).not.toBe(0)
  expect(output).not.toContain('Test Files')
  expect(output.match(/carried on after GET/g), output).toHaveLength(1)
})
