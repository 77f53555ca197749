import { existsSync, rmSync } from 'node:fs'
import { expect, test } from 'vitest'
import { toolChange } from '../../src/report/compare/tool-change.js'
import { resultsOf } from '../support/outcomes.js'
import { project } from '../support/project.js'
import { app, recordedSuite, tests } from '../support/suite.js'

const rulesOf = ({ findings }) => [...new Set(findings.map(({ rule }) => rule))]

test('the gate passes an unchanged branch, and fails a dearer, a worse and a lazier one', async () => {
  const repo = await recordedSuite()
  const gate = (...flags) => repo.json('gate', '--base', 'main', ...flags)
  const change = async (...args) => {
    repo.write({ 'agent.ts': app(...args) })
    expect((await repo.run('-u')).code).toBe(0)
    return gate()
  }
  expect(await gate()).toMatchObject({
    code: 0,
    findings: [],
    added: [],
    removed: [],
    metrics: [{ paired: { count: 3, change: 0 } }],
  })
  expect(rulesOf(await gate('--max-cost', '0.00001'))).toEqual(['cost'])

  const dearer = await change('LONG')
  expect([dearer.code, rulesOf(dearer), dearer.totals.tokens]).toEqual([
    1,
    ['tokens', 'cost'],
    { total: 1080, unknown: 0, before: 360, after: 1080 },
  ])
  expect((await gate('--max-token-increase', '250%', '--allow', 'cost')).code).toBe(0)

  const worse = await change('WRONG')
  expect(worse).toMatchObject({
    code: 1,
    reworded: 3,
    findings: [{ rule: 'score' }],
    metrics: [{ paired: { change: -1, high: -1 } }],
  })
  expect((await gate('--max-regression', '1')).code).toBe(0)
  expect((await repo.cli(['diff', '--base', 'main'])).stdout).toMatch(
    /- Be brief\.\n {2}\+ WRONG[\s\S]*Output[\s\S]*Tokens: 120/,
  )

  const lazier = await change('Be brief.', false)
  expect([rulesOf(lazier), lazier.tools[0]]).toEqual([
    ['removed-tool'],
    { test: 'a.test.ts > asks a', added: [], removed: ['search'], reordered: false },
  ])
})

test('added, removed and newly failing tests; then prune', async () => {
  const repo = await recordedSuite()
  repo.write({
    'a.test.ts': tests(['a', 'd']),
    'b.test.ts': tests(['c']).replace('await fe', "throw new Error('broke'); await fe"),
  })
  expect((await repo.run()).stdout).toContain('Unused cassettes')
  expect(await repo.json('gate', '--base', 'main')).toMatchObject({
    code: 1,
    added: ['a.test.ts > asks d'],
    removed: ['a.test.ts > asks b'],
    newlyFailing: ['b.test.ts > asks c'],
    findings: [{ rule: 'failed', message: expect.stringContaining('broke') }],
  })
  expect((await repo.json('golden', 'save')).code).toBe(1)
  expect((await repo.json('prune', '--dry-run')).unused).toEqual([
    expect.stringContaining('asks-b'),
  ])
  expect(repo.cassettes()).toHaveLength(4)
  await repo.json('prune')
  expect(repo.cassettes().map((file) => /asks-./.exec(file)[0])).toEqual([
    'asks-a',
    'asks-d',
    'asks-c',
  ])
})

test('missing, partial or damaged results and a shallow clone are exit 2 with the fix; an empty run fails', async () => {
  const repo = await recordedSuite()
  const refuses = async (args, message, where = repo) =>
    expect(await where.cli(args)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    })
  const gate = ['gate', '--base', 'main']
  await refuses(['gate'], '--base main')
  await refuses([...gate, '--max-cost', 'lots'], 'takes a number')
  await refuses([...gate, '--max-cots', '1'], 'Unknown option')

  const shallow = project()
  shallow.git('init', '-q')
  shallow.git('fetch', '-q', '--depth=1', `file://${repo.dir}`, 'feature')
  shallow.write({ '.frozen-eval/results.json': repo.read('.frozen-eval/results.json') })
  await refuses(gate, 'fetch-depth: 0', shallow)

  await repo.run('a.test')
  await refuses(gate, '--partial')
  await refuses(['prune'], 'whole suite')
  expect(await repo.json(...gate, '--partial')).toMatchObject({ code: 0, removed: [] })
  await repo.run('-t', 'no such test')
  expect(await repo.json(...gate)).toMatchObject({ code: 1, findings: [{ rule: 'empty' }] })
  repo.write({ '.frozen-eval/results.json': '{"format":"frozen-eval/results","version":1}' })
  await refuses(gate, 'is damaged')
  rmSync(`${repo.dir}/.frozen-eval`, { recursive: true })
  await refuses(gate, 'npx vitest run')
})

test('scored, errored and skipped stand beside the mean, and the error fails the gate', async () => {
  const repo = await recordedSuite({
    'c.test.ts': `import { defineMetric, fe, withMetrics } from 'frozen-eval'
      import { test } from 'vitest'
      const own = defineMetric({ name: 'own', measure: ({ output }) => [1, NaN, { skipped: 'no' }][output] })
      test.for([0, 1, 2])('row %i', withMetrics(own())((n) => fe.score(n).catch(() => {})))`,
  })
  const { code, stdout } = await repo.cli(['gate', '--base', 'main'])
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/errored .*row 1[\s\S]*own +1\.00 +1 +1 +1/),
  ])
})

test('a baseline outranks the cassettes beside it', async () => {
  const repo = await recordedSuite()
  expect((await repo.cli(['golden', 'compare'])).stderr).toContain('golden save')
  await repo.cli(['golden', 'save'])
  expect((await repo.json('golden', 'compare')).code).toBe(0)
  repo.write({ 'agent.ts': app('LONG') })
  await repo.run('-u')
  repo.commit()
  expect(rulesOf(await repo.json('golden', 'compare'))).toEqual(['tokens', 'cost'])
  expect(rulesOf(await repo.json('gate', '--base', 'feature'))).toEqual(['tokens', 'cost'])
})

test('shards merge into the results of one machine, and a missing shard is noticed', async () => {
  const repo = await recordedSuite()
  const figures = () => {
    const { createdAt, ...rest } = resultsOf(repo)
    return rest
  }
  await repo.run()
  const whole = figures()
  for (const shard of [1, 2])
    await repo.run(`--shard=${shard}/2`, '--reporter=blob', `--outputFile.blob=blobs/${shard}.json`)
  await repo.run('--merge-reports=blobs')
  expect(figures()).toEqual(whole)
  rmSync(`${repo.dir}/blobs/2.json`)
  await repo.run('--merge-reports=blobs')
  expect((await repo.cli(['gate', '--base', 'main'])).code).toBe(2)
})

test("drift sees the provider's change, and leaves the recordings and the last results alone", async () => {
  const repo = await recordedSuite()
  const results = repo.read('.frozen-eval/results.json')
  expect(await repo.json('drift')).toMatchObject({ code: 0, reworded: 0 })
  repo.state.suffix = ' WRONG'
  expect(await repo.json('drift')).toMatchObject({
    code: 1,
    reworded: 3,
    findings: [{ rule: 'score' }],
  })
  expect([repo.git('status', '--porcelain'), repo.read('.frozen-eval/results.json')]).toEqual([
    '',
    results,
  ])
  expect(existsSync(`${repo.dir}/.frozen-eval/drift.json`)).toBe(true)
})

test('calls within one turn have no order', () => {
  expect(toolChange([['a', 'b']], [['b'], ['a']])).toBeUndefined()
  expect(toolChange([['a'], ['b']], [['b'], ['a'], ['c']])).toEqual({
    added: ['c'],
    removed: [],
    reordered: true,
  })
  expect(toolChange([['a'], ['a']], [['a']])).toEqual({
    added: [],
    removed: ['a'],
    reordered: false,
  })
})

test('a test.fails that misses fails the gate, and is not said to have dropped a tool', async () => {
  const knownBug = (question) => `
    import { withCassette } from 'frozen-eval'
    import { expect, test } from 'vitest'
    import { ask } from './agent'
    test.fails('known bug', withCassette()(async () => expect(await ask('${question}')).toBe('')))`
  const repo = await recordedSuite({ 'b.test.ts': knownBug('old') })
  repo.write({ 'b.test.ts': knownBug('new') })
  expect((await repo.run()).code).toBe(1)
  expect(rulesOf(await repo.json('gate', '--base', 'main'))).toEqual(['failed'])
})
