import { expect, test } from 'vitest'
import { resultsOf } from '../support/outcomes.js'
import { app, recordedSuite } from '../support/suite.js'

const suite = (metric, input = "'order ' + id") => `
  import { containsAll, correctness, evalSuite } from 'frozen-eval'
  import { ask } from './agent'
  evalSuite('orders', {
    data: Array.from({ length: 12 }, (_, id) => ({ id, input: ${input}, expected: 'x' })),
    task: (row) => ask(row.input),
    metrics: [${metric}],
    require: { passRate: 0 },
  })`

const recorded = (file) =>
  recordedSuite({
    'a.test.ts': file,
    'b.test.ts': suite("containsAll(['order'])"),
    'agent.ts': app('Be brief.', false),
  })

const hard = suite("containsAll(['order', 'easy'])", "'order ' + id + (id < 3 ? ' hard' : ' easy')")

test('new answers under a new judge do not pass as comparable', async () => {
  const repo = await recorded(suite('correctness()'))
  repo.state.suffix = '!'
  repo.write({ 'agent.ts': app('Be terse.', false) })
  await repo.vitest(['-u'], { ...repo.server.env, FE_JUDGE: 'openai:lenient' })
  const { code, output } = await repo.cli(['gate', '--base', 'main'])
  expect([code, output]).toEqual([
    1,
    expect.stringMatching(
      /correctness was judged by openai:gpt\S+ on main and by openai:lenient now, on 12 rows/,
    ),
  ])
  expect((await repo.cli(['gate', '--base', 'main', '--allow', 'coverage'])).code).toBe(0)
})

test('a lowered threshold and rewritten hard rows are told of', async () => {
  const repo = await recorded(hard)
  const warningsWith = async (file) => {
    repo.write({ 'a.test.ts': file })
    await repo.run('-u')
    return (await repo.json('gate', '--base', 'main')).warnings
  }
  expect(await warningsWith(hard)).toEqual([])
  expect(await warningsWith(hard.replace("'easy'])", "'easy'], { threshold: 0.5 })"))).toEqual([
    expect.stringContaining('3 rows failed on main with the output and scores that now pass'),
  ])
  expect(await warningsWith(hard.replace("' hard'", "' now easy'"))).toEqual([
    expect.stringContaining('input of 3 rows was edited. Of those, 3 failed on main'),
  ])
})

test('a row that a floor allows for is not retried, and ignored cassettes are named', async () => {
  const repo = await recorded(hard)
  repo.git('rm', '-rq', '__cassettes__')
  repo.write({ '.gitignore': '.frozen-eval\n__cassettes__\n' })
  const before = repo.server.requests.length
  const { code, output } = await repo.run('--retry', '3')
  const tolerated = resultsOf(repo).tests.filter(({ tolerated }) => tolerated)
  expect([code, tolerated.length, repo.server.requests.length - before]).toEqual([0, 3, 24])
  for (const said of [output, (await repo.cli(['doctor'])).output])
    expect(said).toContain('git ignores cassettes such as __cassettes__/')
})

test('in CI, a commit that is compared with itself says so', async () => {
  const repo = await recordedSuite()
  await repo.run()
  const said = async (CI) =>
    (await repo.cli(['gate', '--base', 'main'], { CI })).output.includes('--base HEAD^')
  expect([await said('true'), await said('')]).toEqual([true, false])
})

test('a row that fails before it asks a model is retried', async () => {
  const warmsUp = hard.replace(
    'task: (row) =>',
    "task: (row) => (globalThis.warm ??= []).push(row.id) === 1 ? Promise.reject(new Error('cold')) :",
  )
  const repo = await recorded(hard)
  repo.write({ 'a.test.ts': warmsUp.replace('id < 3', 'id < 0') })
  await repo.run('-u', '--retry', '1')
  expect(resultsOf(repo).tests.filter(({ status }) => status !== 'passed')).toEqual([])
})

test('judges are compared question by question, and only where the output is new', async () => {
  const asked = (right, more = '') =>
    suite(
      `criteria('Right.', { judge: ${right} }), criteria('Polite.', { judge: 'openai:lenient' }), ${more}`,
    ).replace('correctness,', 'criteria,')
  const repo = await recorded(asked("['openai:strict', 'openai:lenient']"))
  const swaps = async (file) => {
    repo.write({ 'a.test.ts': file })
    await repo.run('-u')
    return (await repo.cli(['gate', '--base', 'main'])).output.match(/was judged by .*? now/g)
  }
  expect(await swaps(asked("['openai:lenient']"))).toBeNull()
  repo.state.suffix = '!'
  repo.write({ 'agent.ts': app('Be terse.', false) })
  expect(await swaps(asked("['openai:lenient']"))).toEqual([
    'was judged by openai:lenient and openai:strict on main and by openai:lenient now',
  ])
  const added = "criteria('Short.', { judge: 'openai:other' })"
  expect(await swaps(asked("['openai:strict', 'openai:lenient']", added))).toBeNull()
})

test('rows that a cache answers are told of, by the run and by the gate', async () => {
  const repo = await recorded(suite("containsAll(['order'])"))
  repo.write({ 'agent.ts': "export const ask = async (text) => 'echo: found ' + text" })
  expect((await repo.run()).output).toContain('asked no model: 24')
  expect((await repo.cli(['gate', '--base', 'main'])).output).toContain(
    '24 tests asked a model on main and none now',
  )
})
