import { expect, test } from 'vitest'
import { defaultLimits, judgeRun } from '../../src/report/gate/gate.js'
import { terminalOf } from '../../src/report/views/terminal.js'
import { apiKey } from '../support/model.js'
import { project } from '../support/project.js'
import { completion, serve } from '../support/server.js'
import { seeded, simulate } from './simulated-suite.mjs'

const rows = Array.from({ length: 16 }, (_, i) => ({
  id: `t${i}`,
  input: `"Where" is order ${i}?`,
}))
const suite = (word, skipped = '') => `
  import { contains, fe, withMetrics, withPassRate } from 'frozen-eval'
  import { describe, test } from 'vitest'
  import rows from './rows.json'
  describe('orders', withPassRate(0.1)(() => {
    for (const { id, input } of rows)
      test.skipIf(id === '${skipped}')(id, withMetrics(contains('${word}'))(async () => {
        const body = JSON.stringify({ model: 'gpt-4o-mini', messages: [{ role: 'user', content: input + ' ' + crypto.randomUUID() }] })
        const headers = { 'content-type': 'application/json' }
        const response = await fetch(process.env.OPENAI_BASE_URL + '/chat/completions', { method: 'POST', headers, body })
        await fe.score((await response.json()).choices[0].message.content, { input })
      }))
  }))`

test('what main left in its cassettes is not held against it, or against a later branch', async () => {
  const server = await serve(({ json: { messages } }) => {
    const { content } = messages[0]
    const order = Number(/\d+/.exec(content))
    return completion(`${content}: ${order < 3 ? 'lost' : order < 6 ? 'shipped today' : 'shipped'}`)
  })
  const env = { OPENAI_BASE_URL: `${server.url}/v1`, OPENAI_API_KEY: apiKey }
  const app = project({ 'a.test.ts': suite('shipped'), 'rows.json': JSON.stringify(rows), x: '' })
  const commit = () => [app.git('add', '-A'), app.git('commit', '-qm', 'change')]
  const gate = async () => JSON.parse((await app.cli(['gate', '--base', 'main', '--json'])).stdout)

  const stopped = await app.vitest([], { ...env, FE_MAX_SPEND: '0.000001' })
  expect(stopped.stderr).toMatch(/15 tests failed for one cause\.\n\n.*FE_MAX_SPEND/)
  expect(stopped.output.match(/\bt\d+\b/g)).toEqual(['t1'])
  await app.vitest([], env)
  app.git('init', '-q', '-b', 'main')
  commit()

  // One failing row is deleted and one is skipped, and the metric asks for more.
  app.write({ 'a.test.ts': suite('today', 't1'), 'rows.json': JSON.stringify(rows.slice(1)) })
  await app.vitest([], env)
  expect((await gate()).findings).toMatchObject([{ rule: 'coverage' }])
  commit()

  app.write({ x: 'later' })
  await app.vitest([], env)
  const later = await gate()
  expect(later).toMatchObject({ passed: true, reworded: 0 })
  expect(later.warnings.join('\n')).toMatch(/run them either.*prune\n.*another score.*-u$/)

  await app.vitest(['-u'], env)
  const stored = await gate()
  expect([stored.findings, server.requests.length]).toEqual([[], 16])
  expect(stored.warnings[1]).toMatch(/on 10 rows.*not counted\.$/)
})

const judge = ({ results, base }) => judgeRun(results, base, '.', defaultLimits).verdict

test('with trials, the heading gives the count that the pass rate is of', () => {
  const run = simulate(seeded(1), { rows: 20, metrics: 1, trials: 5 })
  const passed = run.results.tests.reduce((sum, { trials }) => sum + trials.passed, 0)
  expect(terminalOf(judge(run))).toMatch(
    new RegExp(`rows passed \\(${passed} of 100 trials\\).*\\n.*\\n +Pass rate +\\d+% +${passed}%`),
  )
})

test('rows that one error broke are one problem', () => {
  const run = simulate(seeded(1), { rows: 20, metrics: 1 })
  for (const one of run.results.tests.slice(5)) {
    Object.assign(one, { status: 'failed', tolerated: undefined, errors: ['Over the limit.'] })
    one.row.broken = true
  }
  expect(terminalOf(judge(run))).toMatch(/row 5 and 14 more tests\s+Over the limit\./)
})
