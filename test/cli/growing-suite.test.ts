import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { pluginConfig } from '../support/project.js'
import { app, recordedSuite, tests } from '../support/suite.js'

const suite = (more = '') => `
  import { contains, correctness, evalSuite } from 'frozen-eval'
  import { ask } from './agent'
  evalSuite('orders', {
    data: ['a', 'b', 'c', 'WRONG'].map((id) => ({ id, input: 'order ' + id, expected: 'x' })),
    task: (row, variant) => ask(row.input + (variant ?? '')),
    metrics: [contains('order'), correctness()],
    require: { passRate: 0.5 },
    ${more}
  })`

const mocked = `
  import { contains, fe, mockLLM, step, tool, withMetrics } from 'frozen-eval'
  import { test } from 'vitest'
  import { ask } from './agent'
  test('sample', withMetrics(contains('Paris'))(async () => {
    mockLLM().on('capital', 'Paris')
    await fe.score(await ask('capital'))
  }))
  const look = tool('look', async () => 'capital')
  test('with a tool and a step', withMetrics(contains('Paris'))(async () => {
    mockLLM().on('capital', 'Paris')
    await fe.score(await step('ask', async () => ask(await look()))())
  }))`

const recorded = () =>
  recordedSuite({ 'a.test.ts': suite(), 'b.test.ts': mocked, 'agent.ts': app('Be brief.', false) })

test('a suite that gains variants pays only for the new one, passes the gate, and prunes clean', async () => {
  const repo = await recorded()
  const paid = repo.server.requests.length
  repo.write({ 'a.test.ts': suite("variants: { now: '', next: '!' }") })
  expect((await repo.vitest([], { ...repo.server.env, FE_REUSE: 'HEAD' })).code).toBe(0)
  expect(repo.server.requests).toHaveLength(2 * paid)

  const gate = await repo.json('gate', '--base', 'main', '--max-cost', '1')
  expect(gate.code, gate.output).toBe(0)
  expect(gate.suites).toMatchObject([
    { variant: 'now', paired: 4 },
    { variant: 'next', paired: 0 },
  ])
  expect(gate.output).not.toContain('unknown, and')
  expect((await repo.cli(['gate', '--base', 'main'])).stdout).not.toContain('removed or skipped')

  expect((await repo.json('prune')).unused).toHaveLength(4)
  expect(readdirSync(join(repo.dir, '__cassettes__/a.test.ts'))).toHaveLength(8)
})

test.for([
  ['a new first variant', "tiny: ' WRONG', large: ' WRONG!'", 1, 'keep the name small'],
  ['a new challenger', "small: '', tiny: ' WRONG'", 0, 'No row of orders > tiny'],
  ['a worse challenger', "large: ' WRONG!'", 0, 'passes 0% of its rows, where small passed 75%'],
])('the gate, where %s takes the place of a variant', async ([, variants, exit, words]) => {
  const file = (list) => ({ 'a.test.ts': suite(`variants: { ${list} }, require: { passRate: 0 }`) })
  const repo = await recordedSuite(file("small: '', large: ' WRONG!'"))
  repo.write(file(variants))
  await repo.run()
  const { code, output } = await repo.cli(['gate', '--base', 'main'])
  expect([code, output]).toEqual([exit, expect.stringContaining(words)])
})

test('a variant that the base dropped and did not prune is not taken for a lost one', async () => {
  const file = (list) => ({ 'a.test.ts': suite(`variants: { ${list} }`) })
  const repo = await recordedSuite(file("small: '', old: '!'"))
  repo.write(file("small: ''"))
  repo.commit()
  repo.write(file("tiny: '?', small: ''"))
  await repo.run()
  const { code, output } = await repo.cli(['gate', '--base', 'HEAD'])
  expect([code, output]).toEqual([0, expect.not.stringContaining('is gone')])
})

test("a row reuses its own answer before another test's answer to the same call", async () => {
  const repo = await recorded()
  repo.state.suffix = ' (other)'
  repo.write({ '0.test.ts': tests(['order a']) })
  await repo.run()
  repo.commit()
  repo.write({ 'a.test.ts': suite("variants: { now: '' }") })
  await repo.vitest([], { ...repo.server.env, FE_REUSE: 'HEAD' })
  const own = repo.cassettes().filter((file) => file.includes('a.test.ts'))
  expect(own).toHaveLength(8)
  expect(own.map(repo.read).join()).not.toContain('(other)')

  // Two variants make the same calls, and each finds its own again.
  repo.write({ 'a.test.ts': suite("variants: { now: '', again: '' }") })
  await repo.run()
  repo.commit()
  const before = repo.cassettes().map(repo.read)
  rmSync(join(repo.dir, '__cassettes__'), { recursive: true })
  await repo.vitest([], { ...repo.server.env, FE_REUSE: 'HEAD' })
  const others = (texts) => texts.filter((text) => text.includes('(other)')).length
  expect(others(repo.cassettes().map(repo.read))).toBe(others(before))
})

test('rows that throw before their calls keep their recordings under -u, and are named', async () => {
  const repo = await recordedSuite({ 'a.test.ts': suite() })
  const calls = () => repo.cassettes().map((file) => JSON.parse(repo.read(file)).spans)
  const before = calls()
  const bug = "task: (row, variant) => row.id === 'a' ? row.no.such : "
  repo.write({ 'a.test.ts': suite().replace('task: (row, variant) => ', bug) })
  const run = await repo.run('-u')
  expect(run.code, run.output).toBe(0)
  expect(run.stdout).toMatch(/1 row threw before any score\. a: Cannot read properties/)
  expect(calls()).toEqual(before)

  // Once that is the base, the calls that the row does not reach are no change.
  repo.commit()
  await repo.run()
  const gate = await repo.cli(['gate', '--base', 'HEAD'])
  expect([gate.code, gate.stdout]).toEqual([
    0,
    expect.stringMatching(/Tokens +\d+ +\d+ \(unchanged/),
  ])

  expect((await repo.json('gate', '--base', 'HEAD')).suites[0].measures).toContainEqual(
    expect.objectContaining({
      name: 'search',
      paired: expect.objectContaining({ count: 3, change: 0 }),
    }),
  )

  // The fix needs no new call, but its cassette must come to say that the row passes.
  repo.write({ 'a.test.ts': suite() })
  const fixed = await repo.vitest([], { ...repo.server.offline, CI: '1' })
  expect([fixed.code, fixed.stdout]).toEqual([0, expect.stringContaining('cassettes say: 1')])
  expect((await repo.json('gate', '--base', 'HEAD')).warnings).toEqual([
    expect.stringContaining('The cassettes of 1 test hold a worse result'),
  ])
  await repo.run('-u')
  expect((await repo.json('gate', '--base', 'HEAD')).warnings).toEqual([])
})

test("an app's own assert keeps the calls after it, and a row that FE_MODE=all cannot record fails the run", async () => {
  const repo = await recordedSuite({ 'a.test.ts': suite() })
  const count = () => repo.cassettes().flatMap((file) => JSON.parse(repo.read(file)).spans).length
  const before = count()
  const failing = (first) =>
    `import assert from 'node:assert'\n${suite().replace(
      'task: (row, variant) => ',
      `task: async (row, variant) => row.id === 'a' ? assert(!${first}) : `,
    )}`
  repo.write({ 'a.test.ts': failing('await ask(row.input)') })
  expect((await repo.run('-u')).code).toBe(0)
  expect(count()).toBe(before)
  repo.write({ 'a.test.ts': failing('true') })
  const all = await repo.vitest([], { ...repo.server.env, FE_MODE: 'all' })
  expect([all.code, count()]).toEqual([1, before])
  expect(all.output).toContain('the old cassette is still there')
})

test('a trial that fails early keeps its calls, and prune the trials that a test did not reach', async () => {
  const file = (first, early) => `
    import { contains, fe, withCassette, withMetrics } from 'frozen-eval'
    import { expect, test } from 'vitest'
    import { ask } from './agent'
    test('two parts', async () => {
      await withMetrics(contains('${first}'))(async () => fe.score(await ask('a')))()
      await withCassette({ trials: 2 })(() => ask('b'))()
    })
    let count = 0
    test('trials', withCassette({ trials: 2, passRate: 0.5 })(async () => {
      expect(++count).not.toBe(${early})
      await ask('c')
    }))`
  const repo = await recordedSuite({ 'a.test.ts': file('echo', 0) })
  const before = repo.cassettes()
  repo.write({ 'a.test.ts': file('other', 2) })
  expect((await repo.run('-u')).code).toBe(1)
  expect((await repo.json('prune')).unused).toEqual([])
  expect(repo.cassettes()).toEqual(before)
})

test('a row that fails its expect drops a call that the app no longer makes', async () => {
  const repo = await recordedSuite({
    'a.test.ts': `import { withCassette, withPassRate } from 'frozen-eval'
      import { describe, expect, test } from 'vitest'
      import { ask } from './agent'
      describe('rate', withPassRate(0.5)(() => {
        test.for(['a', 'WRONG'])('%s', withCassette()(async (text) => expect(await ask(text)).toMatch(/^echo/)))
      }))`,
  })
  repo.write({ 'agent.ts': app('Be brief.', false) })
  expect((await repo.run('-u')).code).toBe(0)
  expect(repo.cassettes().map(repo.read).join()).not.toContain('search')
})

test('a tool is removed from a test with trials if most called it and none does', async () => {
  const file = (searching) => `import { tool, withCassette } from 'frozen-eval'
    import { test } from 'vitest'
    import { ask } from './agent'
    const audit = tool('audit', async () => 'ok')
    let trial = 0
    test('trials', withCassette({ trials: 4 })(async () => {
      if (${JSON.stringify(searching)}.includes(++trial)) await audit()
      await ask('a')
    }))`
  const repo = await recordedSuite({ 'a.test.ts': file([2, 3, 4]) })
  const gate = async (searching) => {
    repo.write({ 'a.test.ts': file(searching) })
    await repo.run('-u')
    return (await repo.json('gate', '--base', 'main')).findings.map(({ message }) => message)
  }
  expect(await gate([])).toEqual(['Tool calls removed: audit.'])
  expect((await repo.cli(['gate', '--base', 'main'])).stdout).toContain('is one sample')
  expect(await gate([1, 2, 3])).toEqual([])
  repo.commit()
  repo.git('branch', '-f', 'main')
  expect(await gate([2, 4])).toEqual([])
})

test('a sample leaves out a mocked test, and examples go to the one judge', async () => {
  const repo = await recorded()
  const review = repo.cli(['review', '--sample', '4'])
  review.child.stdin.end('n\n'.repeat(5))
  expect((await review).stdout).toMatch(/Labels in .*: 4\./)
  const { code, output } = await repo.cli(['calibrate', '--write-examples', 'examples.jsonl'])
  expect(code, output).toBe(0)
  expect(repo.read('examples.jsonl').trim().split('\n')).toHaveLength(3)
})

test('an update on old tool results says so, and a replay does not', async () => {
  const repo = await recordedSuite()
  repo.write({ 'agent.ts': app('Be kind.') })
  expect((await repo.run('-u')).stdout).toMatch(
    /In 3 tests, these tools .* did not run: search\.\n.*FE_MODE=all npx vitest run a\.test\.ts b\.test\.ts/,
  )
  expect(repo.read('.frozen-eval/results.json')).not.toContain('oldTools')
  expect((await repo.run()).stdout).not.toContain('did not run')
  expect((await repo.run('-u')).stdout).toContain('did not run: search')
})

test('a judge that errors is not blamed on a tool that did not run', async () => {
  const repo = await recordedSuite({ 'vitest.config.ts': pluginConfig('{ hermetic: true }') })
  repo.write({ 'b.test.ts': tests(['c']).replace("expected: 'x'", "expected: 'y'") })
  const { output } = await repo.vitest(['-u', 'b.test.ts'], repo.server.offline)
  expect(output).toContain('correctness errored')
  expect(output).not.toContain('liveTools')
})
