import { expect, test } from 'vitest'
import { apiKey } from '../support/model.js'
import { resultsOf } from '../support/outcomes.js'
import { app, recordedSuite, tests } from '../support/suite.js'

test('the gate does not pass on results that are stale, filtered or from another folder', async () => {
  const repo = await recordedSuite()
  const refusal = async (...args) => {
    const { code, output } = await repo.cli(args)
    expect(code, output).toBe(2)
    return output
  }
  const gate = ['gate', '--base', 'main']
  expect(await refusal(...gate, '--max-cost-increase', '50')).toContain('would mean 5000%')
  expect(await refusal(...gate, '--baseline', 'nope.json')).toContain('no baseline at nope.json')
  expect(await refusal('diff', '--base', 'main', 'nope')).toContain('nothing at nope')
  expect(await refusal('report', '-o', 'a.test.ts')).toContain('a.test.ts exists')
  repo.write({ 'agent.ts': app('WRONG') })
  expect(await refusal(...gate)).toContain('agent.ts changed after the last run')
  await repo.run('-u')
  repo.git('stash')
  expect(await refusal('golden', 'save')).toContain('agent.ts changed')
  repo.git('stash', 'pop')
  repo.commit()
  expect((await repo.cli(gate)).code).toBe(1)
  repo.git('mv', 'agent.ts', 'moved.ts')
  expect(await refusal(...gate)).toContain('agent.ts changed')
  repo.git('reset', '--hard', 'main')
  await repo.run('--exclude', 'b.test.ts')
  expect(await refusal(...gate)).toContain('filtered')
  repo.git('rm', '-q', 'a.test.ts')
  expect(await refusal(...gate, '--results', '.frozen-eval/results.json')).toContain(
    'folder of your Vitest config',
  )
})

test('moved and renamed tests are still compared, and a key in a title is in no file', async () => {
  const repo = await recordedSuite()
  repo.git('mv', 'a.test.ts', 'moved.test.ts')
  repo.write({ 'agent.ts': app('WRONG'), 'b.test.ts': tests(['c']).replace('asks', apiKey) })
  await repo.run()
  const { code, metrics, added, removed } = await repo.json('gate', '--base', 'main')
  expect([code, metrics[0].paired, added.length, removed.length]).toMatchObject([
    1,
    { count: 3, change: -1 },
    3,
    3,
  ])
  const written = repo.read('.frozen-eval/results.json') + repo.cassettes()
  expect(written.toLowerCase()).not.toContain(apiKey.slice(8).toLowerCase())
})

test('code that is edited while the tests run makes their results stale, and a written file does not', async () => {
  const repo = await recordedSuite()
  repo.write({
    'notes.txt': '',
    'made.ts': 'export const made: number = 1\n',
    'made.js': 'export const made = 1\n',
    'edits.test.ts': `import { appendFileSync } from 'node:fs'
      import { test } from 'vitest'
      import { fe, contains, withMetrics } from 'frozen-eval'
      import './agent'
      test('edits', withMetrics(contains('a'))(async () => {
        for (const file of ['agent.ts', 'notes.txt', 'made.ts', 'made.js']) appendFileSync(file, '// edited')
        for (const file of ['./made.ts', './made.js']) await import(file)
        process.env.SHOP_TOKEN = 'Bq2xK2mP9' + 'vL4nR7tW1y'
        await fe.score('a ' + process.env.SHOP_TOKEN).finally(() => delete process.env.SHOP_TOKEN)
      }))`,
  })
  repo.commit()
  expect((await repo.run()).code).toBe(0)
  const { code, stderr } = await repo.cli(['gate', '--base', 'main'])
  expect([code, stderr]).toEqual([2, expect.stringContaining('agent.ts changed')])
  expect(resultsOf(repo).edits).toEqual({
    'agent.ts': 'unknown',
    ...Object.fromEntries(
      ['notes.txt', 'made.ts', 'made.js'].map((name) => [
        name,
        expect.stringMatching(/^[0-9a-f]{16}$/),
      ]),
    ),
  })
  // A secret that was scored is no longer in a variable when the results are made.
  expect(repo.read('.frozen-eval/results.json')).toContain('"output":"a __REDACTED__"')
})
