import { expect, test } from 'vitest'
import { pluginConfig } from '../support/project.js'
import { app, recordedSuite } from '../support/suite.js'

const address = 'joanna@corp.test'
const byPattern = '{ redact: [/[a-z]+@corp[.]test/] }'
const byName = `{ placeholders: { CUSTOMER: '${address}' } }`

const scoring = (metric, task) => `
  import { contains, defineMetric, fe, toolArgsMatch, withMetrics } from 'frozen-eval'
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

test('a prompt reaches the metrics whole, and a test that needs a redacted answer is told the fix', async () => {
  const reading = (path) => scoring(seen(path), `ask('${address}')`)
  const repo = await suiteOf(byPattern, reading('llmCalls[0].messages[1].content'))
  await replays(repo)
  repo.write({ 'a.test.ts': reading('llmCalls[0].text') })
  expect((await repo.run()).output).toContain('name it in placeholders and not in redact')
  repo.write({ 'a.test.ts': scoring("contains('x')", `ask('${address}').then(() => 'no')`) })
  const other = await repo.run()
  expect(other.code).toBe(1)
  expect(other.output).not.toContain('placeholders')
})
