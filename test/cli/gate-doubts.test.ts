import { expect, test } from 'vitest'
import { apiKey } from '../support/model.js'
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
