import { expect, test } from 'vitest'
import { contains, defineMetric } from '../../src/index.js'
import { runOf } from '../../src/run/run.js'
import { imports } from '../support/model.js'
import { outcomes } from '../support/outcomes.js'
import { project } from '../support/project.js'

test('toPassMetrics lists the metrics, and an error or nothing scored fails under .not too', async () => {
  await expect('Paris').toPassMetrics([contains('Paris')])
  await expect('Rome').not.toPassMetrics([contains('Paris')])
  await expect(expect('Rome').toPassMetrics([contains('Paris')])).rejects.toThrow(/✗ contains/)
  const broken = defineMetric({ name: 'broken', measure: () => Number.NaN })()
  const idle = defineMetric({ name: 'idle', measure: () => ({ skipped: 'n/a' }) })()
  await expect(expect('x').not.toPassMetrics([broken, contains('y')])).rejects.toThrow(
    'broken errored',
  )
  await expect(expect('x').not.toPassMetrics([idle])).rejects.toThrow('Nothing was scored')
})

test('run matchers use the metrics, and an unknown cost fails under .not too', () => {
  const toolCalls = [{ name: 'search', args: { q: 'tea' } }]
  const call = {
    kind: 'llm',
    name: 'm',
    text: '',
    toolCalls,
    usage: { inputTokens: 9, outputTokens: 1 },
  }
  const run = runOf([{ ...call, costUsd: 0.5, durationMs: 100 }])
  expect(run).toHaveCalledTool('search', { args: { q: expect.any(String) } })
  expect(run).not.toHaveCalledTool('delete')
  expect(run).toHaveToolSequence(['search'])
  expect(run).toCostUnder(1)
  expect(run).not.toUseTokensUnder(9)
  expect(run).toFinishUnder(100)
  expect(() => expect(run).toHaveCalledTool('delete')).toThrow(/Calls made:[\s\S]*search/)
  expect(() => expect(runOf([call])).not.toCostUnder(1)).toThrow(/cost is unknown/)
  expect(() => expect('text').toCostUnder(1)).toThrow('takes a run')
})

test('a run snapshot reports added, removed and reordered steps', async () => {
  const source = (names) => `${imports}
    test('shape', withCassette()(() => {
      for (const name of ${JSON.stringify(names)}) fe.step(name, () => {})()
      expect(fe.run()).toMatchRunSnapshot()
    }))`
  const app = project({
    'agent.ts': 'export const ask = 0',
    'a.test.ts': source(['plan', 'find', 'rank', 'check', 'reply']),
  })
  expect((await outcomes(app, [], { CI: 'true' })).tests.shape.message).toContain('has no snapshot')
  expect((await app.vitest()).code).toBe(0)
  app.write({ 'a.test.ts': source(['find', 'rank', 'reply', 'plan', 'log']) })
  const { message } = (await outcomes(app)).tests.shape
  expect(message).toMatch(/Added:\s+step log\nRemoved:\s+step check\nReordered:\s+step plan/)
})
