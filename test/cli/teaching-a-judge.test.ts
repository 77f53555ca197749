import { join } from 'node:path'
import { expect, test } from 'vitest'
import { outputsOf, setLabel } from '../../src/report/results/labels.js'
import { resultsOf } from '../support/outcomes.js'
import { app, recordedSuite, tests } from '../support/suite.js'

const suite = (judge = 'correctness()', task = 'ask(row.input)') => `
  import { correctness, evalSuite, fe } from 'frozen-eval'
  import { ask } from './agent'
  evalSuite('orders', {
    data: Array.from({ length: 12 }, (_, id) => ({ id, input: 'order ' + id, expected: 'x' })),
    task: async (row) => ${task},
    metrics: [${judge}],
    require: { passRate: 0 },
  })`

const recorded = (file) =>
  recordedSuite({ 'a.test.ts': file, 'b.test.ts': file, 'agent.ts': app('Be brief.', false) })

test('labels outlast a replay of answers that quote a fresh id, and examples keep what was expected', async () => {
  const quoting = "ask(row.input + ' ' + crypto.randomUUID())"
  const repo = await recorded(suite(undefined, quoting))
  await repo.run()
  for (const output of outputsOf(resultsOf(repo)))
    setLabel(join(repo.dir, 'frozen-eval.labels.json'), output, { passed: false })
  await repo.run()
  const { judges } = await repo.json('calibrate', '--write-examples', 'examples.json')
  expect(judges).toMatchObject([{ count: 24 }])
  const [example] = JSON.parse(repo.read('examples.json'))
  expect(example).toMatchObject({ expected: 'x', label: 'fail' })

  const taught = suite(`correctness({ examples: ${JSON.stringify([example])} })`, quoting)
  repo.write({ 'a.test.ts': taught, 'b.test.ts': taught })
  await repo.run('-u')
  expect((await repo.json('calibrate')).judges).toMatchObject([{ count: 23, usedAsExamples: 1 }])
})

test('a stricter judge is priced alone, and is not taken for a fall of the app', async () => {
  const repo = await recorded(suite())
  const examples = "correctness({ examples: [{ output: 'WRONG', label: 'fail', reason: 'No.' }] })"
  repo.write({ 'a.test.ts': suite(examples) })
  const missed = await repo.run()
  await repo.run('-u')
  const judged = resultsOf(repo)
    .tests.slice(0, 12)
    .reduce((sum, { runs }) => sum + runs[0].judges.costUsd, 0)
  expect(missed.output).toContain(`(about $${Number(judged.toPrecision(2))})`)

  const gate = await repo.json('gate', '--base', 'main')
  expect([gate.code, gate.warnings]).toEqual([
    0,
    [expect.stringContaining('another score from correctness on 12 rows')],
  ])
})

test("nor while the old judge's verdicts are still in the cassettes", async () => {
  const repo = await recorded(suite())
  const examples = "correctness({ examples: [{ output: 'WRONG', label: 'fail', reason: 'No.' }] })"
  repo.write({ 'a.test.ts': suite(examples) })
  await repo.vitest([], { ...repo.server.env, FE_MODE: 'new_episodes' })
  await repo.run()
  const gate = await repo.json('gate', '--base', 'main')
  expect([gate.code, ...gate.warnings]).toEqual([
    0,
    expect.stringContaining('another score from correctness on 12 rows'),
  ])
})

test('the same answer with other sources is a fall of the app', async () => {
  const cited = (source) =>
    suite(
      "criteria('It cites its sources.', { needs: ['context'] })",
      `fe.score(await ask(row.input), { context: ['${source}'] })`,
    ).replace('correctness,', 'criteria,')
  const repo = await recorded(cited('policy'))
  repo.write({ 'a.test.ts': cited('WRONG') })
  await repo.run('-u')
  const { findings } = await repo.json('gate', '--base', 'main')
  expect(findings.map(({ rule }) => rule)).toContain('score')
})

test('a label holds when a fresh id is in the input too, and its example has one id', async () => {
  const repo = await recorded(
    tests(['a']).replace('async (input) => {', 'async () => { const input = crypto.randomUUID();'),
  )
  await repo.run()
  const [output] = outputsOf(resultsOf(repo))
  setLabel(join(repo.dir, 'frozen-eval.labels.json'), output, { passed: false })
  await repo.run()
  await repo.cli(['calibrate', '--write-examples', 'examples.json'])
  const [example] = JSON.parse(repo.read('examples.json'))
  expect(example.output).toBe(`echo: found ${example.input}`)
})

test('an example is known when its row was scored with another input, and a lapsed label is told of', async () => {
  const task = "fe.score(await ask(row.input), { input: 'Customer: ' + row.input })"
  const repo = await recorded(suite(undefined, task))
  for (const output of outputsOf(resultsOf(repo)))
    setLabel(join(repo.dir, 'frozen-eval.labels.json'), output, { passed: false })
  const first = await repo.json('calibrate', '--write-examples', 'examples.json')
  expect(first.output).not.toContain('left out')
  const examples = JSON.stringify(JSON.parse(repo.read('examples.json')).slice(0, 2))
  repo.write({
    'a.test.ts': suite(`correctness({ examples: ${examples} })`, task),
    'b.test.ts': suite(undefined, "(await ask(row.input)) + '!'"),
  })
  await repo.run('-u')
  const { judges, output } = await repo.json('calibrate')
  expect(judges).toMatchObject([{ count: 10, usedAsExamples: 2 }])
  expect(output).toContain('after they were labelled: 12. The first: b.test.ts > orders > 0')
})

test("a suite's first judge, beside a stricter check, is no fall of the app", async () => {
  const checked = (metrics) =>
    suite(metrics, "ask(row.input + ' ' + process.env.OPENAI_API_KEY)").replace(
      'fe }',
      'contains }',
    )
  const repo = await recorded(checked("contains('order')"))
  repo.write({ 'a.test.ts': checked("contains('policy'), correctness()") })
  await repo.run('-u')
  const { code, warnings } = await repo.json('gate', '--base', 'main')
  expect([code, warnings]).toEqual([0, [expect.stringContaining('another score from contains')]])
})

test('an example is known when its answer holds what redact names', async () => {
  const named = (judge) =>
    suite(judge, "(await ask(row.input)) + ' Blue Falcon'").replace(
      'data:',
      "cassette: { redact: ['Blue Falcon'] }, data:",
    )
  const example = { input: 'order 1', output: 'echo: found order 1 __REDACTED__', label: 'fail' }
  const repo = await recorded(named(`correctness({ examples: [${JSON.stringify(example)}] })`))
  const known = resultsOf(repo).tests.filter(({ runs }) => runs[0].metrics[0].example)
  expect(known.map(({ titles }) => titles.at(-1))).toEqual(['1', '1'])
})
