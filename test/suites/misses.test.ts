import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { outcomes, resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

const head = `${imports}const rows = Array.from({ length: 60 }, (_, id) => ({ id, input: 'question ' + id }))\n`
const each = (prompt) =>
  `test.for(rows)('$id', withMetrics(contains('echo'))(async (row) => { await fe.score(await ask(${prompt}).catch(() => 'sorry')) }))`

const files = (word) => ({
  'agent.ts': agent(`You answer questions.\nBe ${word}.`),
  'suite.test.ts': `${head}lib.evalSuite('suite', { data: rows.slice(30), trials: 2, task: (row) => ask(row.input), metrics: contains('echo'), require: { passRate: 0.9 } })`,
  'rate.test.ts': `${head}describe('rate', lib.withPassRate(0.9)(() => { ${each('row.input')} }))`,
  // The row stands on the line that changes, and moves it down.
  'plain.test.ts': `${head}${each(`'passage\\n'.repeat(row.id % 7) + 'Be very ${word}${word.length}: ' + row.input`)}`,
})

test('misses with one cause are told once, with one command and its price', async () => {
  const server = await model()
  const app = project({ ...files('brief'), 'vitest.config.ts': pluginConfig('', 'isolate: false') })
  expect((await app.vitest([], server.env)).code).toBe(0)
  app.write(files('kind'))

  const run = await outcomes(app, [], { ...server.offline, CI: 'true' })
  expect(run.failed).toHaveLength(150)
  expect(run.tests['rate 59'].message).toContain('-t "59" -u')
  expect(run.output.split('\n').length, run.output).toBeLessThan(85)
  // A call of 100 and 20 tokens costs $0.000027, and each trial has one.
  expect(run.stderr).toMatch(
    /90 tests missed for one cause[\s\S]*- Be brief\.\n {2}\+ Be kind\.\n\n.*\(about \$0\.0032\): {2}npx vitest run rate\.test\.ts suite\.test\.ts -u/,
  )
  expect(run.stderr).toContain('60 tests missed for one cause')
  expect(run.stdout).toContain('rate: not checked, because 60 of 60 had a miss')
  expect(resultsOf(app).misses.map(({ tests }) => tests.length)).toEqual([60, 90])

  const [, args] =
    /Record all 150 tests that missed \(about \$0\.0049\): {2}npx vitest run (.*)/.exec(run.stdout)
  const again = await app.vitest(args.split(' '), server.env)
  expect([again.code, server.requests.length]).toEqual([0, 360])
})

test('a judge with no key is told once, and a row that also fell short keeps its message', async () => {
  const suite = `lib.evalSuite('suite', { data: rows, task: (row) => row.id === 7 ? 'no' : 'echo ' + row.id, metrics: [contains('echo'), relevance()] })`
  const app = project({ 'agent.ts': agent('Answer.'), 'suite.test.ts': head + suite })
  const run = await outcomes(app, [], { OPENAI_BASE_URL: (await model()).env.OPENAI_BASE_URL })
  expect(run.failed).toHaveLength(60)
  expect(run.stderr).toMatch(/59 tests failed for one cause\. In suite > 0:\n\nrelevance errored/)
  expect(run.stderr.match(/contains failed; relevance errored/g)).toHaveLength(1)
  expect(run.output.split('\n').length, run.output).toBeLessThan(85)
})

test('an app that logs each miss is heard once', async () => {
  const logs = each('row.input').replace(
    "() => 'sorry'",
    "(error) => console.error('Logged', error)",
  )
  const app = project({ 'agent.ts': agent(), 'a.test.ts': head + logs })
  const { output } = await app.vitest([], { ...(await model()).offline, CI: 'true' })
  expect(output.match(/^Logged /gm)).toHaveLength(1)
  expect(output).toContain('Further logs of a miss are left out')
})
