import { expect, test } from 'vitest'
import { resultsOf } from '../support/outcomes.js'
import { pluginConfig } from '../support/project.js'
import { completion, serve } from '../support/server.js'
import { app, recordedSuite } from '../support/suite.js'

const address = 'joanna@corp.test'
const byPattern = '{ redact: [/[a-z]+@corp[.]test/] }'
const byName = `{ placeholders: { CUSTOMER: '${address}' } }`

const scoring = (metric, task) => `
  import { contains, containsNone, defineMetric, fe, toolArgsMatch, toolNotCalled, withMetrics } from 'frozen-eval'
  import { tool } from 'frozen-eval/trace'
  import { test } from 'vitest'
  import { ask } from './agent'
  const send = tool('send', async ({ to }) => 'sent')
  const notify = tool('notify', (to) => send({ to }))
  test('mails', withMetrics(${metric})(async () => {
    await fe.score(await ${task}, { expectedTools: [{ name: 'send', args: { to: '${address}' } }] })
  }))`

const seen = (path) =>
  `defineMetric({ name: 'seen', measure: ({ run }) => run.${path}.includes('${address}') })()`

const suiteOf = (options, file) =>
  recordedSuite({
    'vitest.config.ts': pluginConfig(options),
    'agent.ts': app(undefined, false),
    'a.test.ts': file,
  })

async function replays(repo) {
  expect(repo.cassettes().map(repo.read).join()).not.toContain(address)
  const { code, output } = await repo.run()
  expect(code, output).toBe(0)
  expect(repo.read('.frozen-eval/results.json')).not.toContain(address)
  await repo.run('-u')
  expect(repo.git('status', '--short')).toBe('')
}

test.for([byPattern, byName])(
  "a replayed tool's arguments are those that the app passes now: %s",
  async (options) => {
    const sendsTo = (to) => scoring('toolArgsMatch()', `send({ to: '${to}' })`)
    const repo = await suiteOf(options, sendsTo(address))
    await replays(repo)
    repo.write({ 'a.test.ts': sendsTo('other@corp.test') })
    expect((await repo.vitest([], { FE_MODE: 'none' })).code).toBe(1)
  },
)

test.for([
  ['a tool inside a replayed one', seen('toolCalls[1].args.to'), `notify('${address}')`],
  ["a model's reply", seen('llmCalls[0].text'), `ask('${address}')`],
])("metrics see a placeholder's value in %s", async ([, metric, task]) => {
  await replays(await suiteOf(byName, scoring(metric, task)))
})

test('a test that needs a redacted answer is told the fix, and no other is', async () => {
  const repo = await suiteOf(byPattern, scoring(seen('llmCalls[0].text'), `ask('${address}')`))
  expect((await repo.run()).output).toContain('name it in placeholders and not in redact')
  repo.write({ 'a.test.ts': scoring("contains('x')", `ask('${address}').then(() => 'no')`) })
  const other = await repo.run()
  expect(other.code).toBe(1)
  expect(other.output).not.toContain('placeholders')
})

const wrapped = (body) => `import { expect, test } from 'vitest'
  import { evalSuite, containsNone, fe, withCassette } from 'frozen-eval'
  import { ask } from './agent'
  ${body}`
const echoes = `ask('${address}')`

test.for([
  ['a metric', scoring(`containsNone(['${address}'])`, echoes)],
  [
    'a metric of the run',
    scoring(seen('llmCalls[0].text').replace('run.', '!run.'), `${echoes}.then(() => 'done')`),
  ],
  [
    'an expect',
    wrapped(
      `test('t', withCassette()(async () => expect(await ${echoes}).not.toContain('joanna')))`,
    ),
  ],
  [
    'an expect in trials',
    wrapped(
      `test('t', withCassette({ trials: 2 })(async () => expect.soft(await ${echoes}).not.toContain('joanna')))`,
    ),
  ],
  [
    "a tool's argument beside the time",
    scoring(
      seen('toolCalls[0].args.to').replace('run.', '!run.'),
      `send({ to: new Date().toISOString() + ' ${address}' })`,
    ),
  ],
])('a check that failed on the real value does not pass on its mark: %s', async ([, file]) => {
  const repo = await suiteOf(byPattern, file)
  for (const mode of ['none', 'update', 'once', 'none']) {
    const { code, output } = await repo.vitest([], { ...repo.server.env, FE_MODE: mode })
    expect(code, output).toBe(1)
    expect(output).not.toContain('No recording')
    expect(repo.read('.frozen-eval/results.json')).not.toContain(address)
  }
})

test('a test with a typo passes once that is mended, and one that only timed out pays nothing', async () => {
  const file = (check) =>
    wrapped(`test('t', withCassette()(async () => { const answer = await ${echoes}; ${check} }))`)
  for (const [check, calls] of [
    ["expect(answer).toContain('ehco')", '1 recorded'],
    ["throw new Error('The database timed out')", '0 recorded'],
  ]) {
    const repo = await suiteOf(byPattern, file(check))
    repo.write({ 'a.test.ts': file("expect(answer).toContain('echo')") })
    const { code, stdout } = await repo.run()
    expect([code, stdout]).toEqual([0, expect.stringContaining(calls)])
    await repo.run('-u')
    expect((await repo.vitest([], { ...repo.server.offline, CI: 'true' })).code).toBe(0)
  }
})

test('a test that passed keeps each of its scores, and is not held to one that it caught', async () => {
  const scores = `${echoes}.then(async (answer) => {
    await expect(answer).toPassMetrics(measuring(0, 1)).catch(() => {})
    await expect(answer).toPassMetrics(measuring(1, 1))
    await expect(answer).toPassMetrics(measuring(0.5, 0.5))
  })`
  const file = wrapped(`import { defineMetric } from 'frozen-eval'
    const measuring = (score, threshold) => defineMetric({ name: 'm', measure: () => score })({ threshold })
    test('t', withCassette()(() => ${scores}))`)
  await replays(await suiteOf(byPattern, file))
})

test.for([
  ['a metric', '({ input }) => ask(input)', address],
  ['a metric on a part', 'async ({ input }) => (await ask(input)).toUpperCase().slice(-9)', 'CORP'],
  [
    'an expect',
    `async ({ input }) => {
      const answer = await ask(input)
      expect(answer).not.toContain('joanna')
      return answer
    }`,
    'other',
  ],
])('a row that failed so stays failed, and its floor allows for it: %s', async ([, task, word]) => {
  const file = wrapped(`evalSuite('s', {
    data: [{ id: 'bad', input: '${address}' }, { id: 'good', input: 'hello' }],
    task: ${task},
    metrics: [containsNone(['${word}'])],
    require: { passRate: 0.5 },
  })`)
  const repo = await suiteOf(byPattern, file)
  for (const flags of [[], ['-u'], []]) {
    expect((await repo.run(...flags)).code).toBe(0)
    const { tests } = resultsOf(repo)
    expect(tests[0].tolerated).toContain('a replay cannot show')
    expect(tests[1].status).toBe('passed')
  }
})

test('a reason that is cut short holds no part of a hidden value', async () => {
  const long = `send({ note: 'x'.repeat(170), to: '${address}' })`
  const repo = await suiteOf(byPattern, scoring("toolNotCalled('send')", long))
  const { output } = await repo.run()
  expect(output).toContain('x'.repeat(170))
  expect(repo.read('.frozen-eval/results.json')).not.toContain('joanna')
})

test('an update cleans the cassette of a test that fails', async () => {
  const repo = await suiteOf('', scoring("contains('never')", echoes))
  repo.write({ 'vitest.config.ts': pluginConfig(byPattern) })
  expect(repo.cassettes().map(repo.read).join()).toContain(address)
  expect((await repo.run('-u')).code).toBe(1)
  expect(repo.cassettes().map(repo.read).join()).not.toContain(address)
})

test('with hermetic, a test that has no wrapper does not pass on a mark', async () => {
  const file = wrapped(`test('t', async () => expect(await ${echoes}).not.toContain('joanna'))`)
  const repo = await suiteOf(byPattern.replace('{', '{ hermetic: true,'), file)
  const { code, output } = await repo.vitest([], { ...repo.server.offline, CI: 'true' })
  expect([code, output]).toEqual([1, expect.stringContaining('This failed when it was recorded')])
})

test('with hermetic, a test that is meant to fail replays', async () => {
  const file = wrapped(`test.fails('t', async () => expect(await ${echoes}).toBe('other'))`)
  await replays(await suiteOf(byPattern.replace('{', '{ hermetic: true,'), file))
})

test("a test is told that its own redact comes too late for a hook's call", async () => {
  const repo = await suiteOf('{ hermetic: true }', wrapped("test('t', () => {})"))
  repo.write({
    'a.test.ts': wrapped(`import { beforeEach } from 'vitest'
      beforeEach(async () => void (await ${echoes}))
      test('hides', withCassette(${byPattern})(() => ask('hi')))
      test('other', withCassette({ redact: ['nothing here'] })(() => ask('hi')))`),
  })
  const { output } = await repo.run()
  expect(output.match(/A hook or a fixture of the test "\w+"/g)).toEqual([
    'A hook or a fixture of the test "hides"',
  ])
})

test('nor does a throw, or a check of a prompt, an error, a reply or an inner call', async () => {
  const checks = {
    throw: `if ((await ${echoes}).includes('joanna')) throw new Error('Blocked: the reply says timeout')`,
    prompt: `await blind('${address}')
      expect(JSON.stringify(fe.run().llmCalls[0].messages)).not.toContain('joanna')`,
    error: `const fail = tool('fail', async () => Promise.reject(new Error('${address}')))
      expect(await fail().catch(({ message }) => message)).not.toContain('joanna')`,
    reply: `expect(await (await fetch(process.env.CRM)).text()).not.toContain('joanna')`,
    inner: `await tool('notify', () => tool('send', async (_) => 'ok')({ to: '${address}' }))()
      expect(fe.run()).not.toHaveCalledTool('send', { args: { to: '${address}' } })`,
  }
  const server = await serve(({ url }) => (url === '/crm' ? { owner: address } : completion('Hi')))
  const tests = Object.entries(checks).map(
    ([name, check]) =>
      `test('${name}', withCassette({ recordHosts: ['127.0.0.1'] })(async () => { ${check} }))`,
  )
  const repo = await suiteOf(byPattern, wrapped("test('t', () => {})"))
  repo.write({
    'a.test.ts': wrapped(`import { tool } from 'frozen-eval/trace'
      const body = (content) => JSON.stringify({ model: 'm', messages: [{ role: 'user', content }] })
      const blind = (text) =>
        fetch('${server.url}/v1/chat/completions', { method: 'POST', headers: { 'content-type': 'application/json' }, body: body(text) }).then((reply) => reply.json())
      ${tests.join('\n')}`),
  })
  const env = { ...repo.server.env, CRM: `${server.url}/crm` }
  await repo.vitest(['a.test.ts'], env)
  await repo.vitest(['a.test.ts'], { ...env, CI: 'true' })
  expect(resultsOf(repo).tests.map(({ errors }) => errors[0])).toEqual(
    tests.map(() => expect.stringContaining('This failed when it was recorded')),
  )
})

test('a failure that had nothing to do with a hidden value is mended at no cost', async () => {
  const file = (slip) =>
    wrapped(`const bare = async (input) => (await ask(input), 'Joanna')
      evalSuite('s', {
        data: [{ id: 'label', input: '${address}' }, { id: 'crash', input: '${address}!' }],
        task: async ({ id, input }) => {
          const label = await bare(input)
          ${slip ? "if (id === 'crash') null.name; return label" : 'return label.toLowerCase()'}
        },
        metrics: [containsNone(['Joanna'])],
        require: { passRate: 0 },
      })`)
  const repo = await suiteOf(byPattern, file(true))
  expect(
    resultsOf(repo)
      .tests.map(({ status }) => status)
      .slice(0, 2),
  ).toEqual(['failed', 'failed'])
  repo.write({ 'a.test.ts': file(false) })
  await repo.vitest([], { ...repo.server.offline, CI: 'true' })
  expect(
    resultsOf(repo)
      .tests.map(({ status }) => status)
      .slice(0, 2),
  ).toEqual(['passed', 'passed'])
})
