// Changes that a team makes to its app, its rubrics and its branches, and what the gate makes of them.
import { expect, test } from 'vitest'
import { app, recordedSuite } from '../support/suite.js'

const suite = (metrics, task = 'ask(row.input)') => `
  import { contains, correctness, criteria, evalSuite } from 'frozen-eval'
  import { ask } from './agent'
  evalSuite('orders', {
    data: Array.from({ length: 30 }, (_, id) => ({ id, input: 'order ' + id, expected: 'x' })),
    task: async (row) => ${task},
    metrics: [${metrics}],
    require: { passRate: 0 },
  })`

const recorded = (file) => recordedSuite({ 'a.test.ts': file })

async function gateOn(repo, files, base = 'main') {
  repo.write(files)
  await repo.run('-u')
  repo.commit()
  await repo.run()
  return repo.cli(['gate', '--base', base])
}

test('new answers under a reworded rubric do not pass as comparable, and the edit is shown', async () => {
  const repo = await recorded(suite("criteria('Is polite.')"))
  const loosened = { 'a.test.ts': suite("criteria('Anything goes.')") }
  const alone = await gateOn(repo, loosened)
  expect(alone.code, alone.output).toBe(0)
  expect(alone.output).toMatch(
    /Options of criteria, in 30 tests\s+- criterion: Is polite\.\s+\+ criterion: Anything goes\./,
  )
  repo.state.suffix = '!'
  const both = await gateOn(repo, { 'agent.ts': app('Be curt.') })
  expect([both.code, both.output]).toEqual([
    1,
    expect.stringContaining('the judge of criteria has another rubric than on main, on 30 rows'),
  ])
})

test.for([
  ['a guardrail', "contains('echo')", "(row.id < 2 ? 'No.' : ask(row.input))", 1],
  ['a guardrail before a judge', 'correctness()', "(row.id < 2 ? 'WRONG' : ask(row.input))", 1],
  [
    'a parser',
    "contains('echo'), correctness()",
    '(await ask(row.input)).slice(row.id < 2 ? 2 : 0)',
    1,
  ],
  [
    'a judge of a new output',
    'correctness()',
    "(row.id < 2 ? 'WRONG ' : '') + await ask(row.input)",
    0,
  ],
])('two rows of thirty that %s fails on the old answers', async ([, metrics, task, expected]) => {
  const repo = await recorded(suite(metrics))
  const { code, output } = await gateOn(repo, { 'a.test.ts': suite(metrics, task) })
  expect(output).toContain('2 newly failing')
  expect([code, output.includes('The app now fails on 2 rows that passed')], output).toEqual([
    expected,
    expected === 1,
  ])
})

const gateBetween = async (before, after) => gateOn(await recorded(before), { 'a.test.ts': after })

test("a judge's kinder verdicts make up for no row that throws", async () => {
  const { code, output } = await gateBetween(
    suite('correctness()', "(row.id > 25 ? 'WRONG ' : '') + await ask(row.input)"),
    suite('correctness()', "(await ask(row.input)) + (row.id < 2 ? null.x : '.')"),
  )
  expect(output).toContain('2 newly failing, 4 fixed')
  expect([code, output]).toEqual([1, expect.stringContaining('now throws on 2 rows')])
})

test.for([
  ['a check', "contains('echo')", "contains('order 1')", 'no new recording', 'performance.now()'],
  ['a rubric', "criteria('Is polite.')", "criteria('Is kind.')", 'another rubric', '1'],
])(
  "an edit to %s is not the app's for an output's new id and time",
  async ([, a, b, blame, took]) => {
    const task = `({ text: await ask(row.input), ref: crypto.randomUUID(), tookMs: ${took} })`
    const { output } = await gateBetween(suite(a, task), suite(b, task))
    expect(output).toContain('30 with a changed output')
    expect(output).not.toContain(blame)
  },
)

test.for([
  ['an id is the answer', []],
  ['the base has a baseline', ['golden', 'save']],
])('two broken rows fail the gate where %s', async ([, command]) => {
  const file = (id) =>
    suite(
      `contains('"orderId":7,')`,
      `JSON.stringify({ orderId: ${id}, text: await ask(row.input), tookMs: performance.now() })`,
    )
  const repo = await recorded(file('7'))
  if (command.length > 0) await repo.cli(command)
  repo.git('add', '-A')
  repo.git('commit', '--allow-empty', '-qm', 'base')
  repo.git('branch', 'base')
  const { output } = await gateOn(repo, { 'a.test.ts': file('row.id < 2 ? 8 : 7') }, 'base')
  expect(output).toContain('The app now fails on 2 rows that passed')
})

test("rows that throw on the base's newer recordings are not the branch's, under an old baseline", async () => {
  const task = '(await ask(row.input)).replace(/.*!$/, (all) => (row.id < 2 ? null.x : all))'
  const repo = await recorded(suite("contains('echo')", task))
  await repo.cli(['golden', 'save'])
  repo.state.suffix = '!'
  await gateOn(repo, { 'agent.ts': app('Be curt.') })
  repo.git('branch', 'base')
  const { code, output } = await gateOn(repo, { 'README.md': 'Hello.' }, 'base')
  expect([code, output]).toEqual([0, expect.stringContaining('2 newly failing')])
})

test('a new trial does not hide a throw in an old one', async () => {
  const broken = suite("contains('echo')", '(await ask(row.input)) + (row.id < 2 ? null.x : "")')
  const { output } = await gateBetween(
    suite("contains('echo')"),
    broken.replace("'orders', {", "'orders', { trials: 2,"),
  )
  expect(output).toMatch(/now throws on 2 rows.*Trial 1/)
})

test('a new trial that fails is chance', async () => {
  const later = "((await ask(row.input)).slice(row.id < 2 && seen[row.id]++ > 0 ? 2 : 0) + '.')"
  const { output } = await gateBetween(
    suite("contains('echo')"),
    suite("contains('echo')", later).replace(
      "evalSuite('orders', {",
      "const seen = [0, 0]\nevalSuite('orders', { trials: 2,",
    ),
  )
  expect(output).toContain('2 failed')
  expect(output).not.toContain('no new recording')
})

test('a new model with no price is a warning', async () => {
  const repo = await recordedSuite()
  repo.state.model = 'unheard-of'
  const { code, output } = await gateOn(repo, {
    'agent.ts': app().replace('gpt-4o-mini', 'unheard-of'),
  })
  expect([code, output]).toEqual([0, expect.stringContaining('with 1 warning')])
  expect(output).toContain('The cost of 3 tests is no longer known (unheard-of)')
})

test('a merge that was not brought up to date fails its own gate, and no later one', async () => {
  const repo = await recordedSuite()
  await gateOn(repo, { 'agent.ts': app('Be kind.') })
  repo.git('checkout', '-qb', 'other', 'main')
  await gateOn(repo, { 'agent.ts': app('Be warm.') })
  expect(() => repo.git('merge', 'feature')).toThrow()
  repo.write({ 'agent.ts': app('Be warm.') })
  expect((await repo.cli(['merge'])).code).toBe(0)
  repo.commit()
  await repo.run()
  const merge = await repo.cli(['gate', '--base', 'feature'])
  expect([merge.code, merge.output]).toEqual([
    1,
    expect.stringContaining('3 tests hold both sides'),
  ])

  repo.git('checkout', '-qb', 'later')
  const later = await repo.cli(['gate', '--base', 'other'])
  expect([later.code, later.output]).toEqual([0, expect.stringContaining('may go unseen. Drop')])
  await gateOn(repo, { 'agent.ts': app('LONG') }, 'other')
  const dearer = await repo.cli(['gate', '--base', 'other', '--max-token-increase', '20%'])
  expect(dearer.output).toContain('over the +20% allowed')
  repo.git('reset', '-q', '--hard', 'other')
  const settled = await gateOn(repo, {}, 'feature')
  expect([settled.code, settled.output]).toEqual([0, expect.not.stringContaining('both sides')])
  expect(repo.read(repo.cassettes()[0])).not.toContain('"merged"')
})

test('the misses of a renamed file name the way to reuse its answers', async () => {
  const repo = await recordedSuite()
  repo.git('mv', 'a.test.ts', 'c.test.ts')
  const { output } = await repo.vitest([], { ...repo.server.env, CI: 'true' })
  expect(output).toContain('FE_REUSE=HEAD npx vitest run -u')
  const paid = repo.server.requests.length
  const again = await repo.vitest(['-u'], { ...repo.server.env, FE_REUSE: 'HEAD' })
  expect([again.code, repo.server.requests.length]).toEqual([0, paid])
})

test('so do those of a renamed suite, unless it has trials', async () => {
  const file = suite("contains('echo')")
  const repo = await recorded(file)
  const missed = async (start) => {
    repo.write({ 'a.test.ts': file.replace("'orders', {", start) })
    return (await repo.vitest([], { ...repo.server.env, CI: 'true' })).output
  }
  expect(await missed("'parcels', {")).toContain('FE_REUSE=HEAD')
  expect(await missed("'parcels', { trials: 2,")).not.toContain('FE_REUSE')
})

test('a simulated user who talks for longer is no rise in cost, but longer prompts are', async () => {
  const talk = (turns) => `
    import { conversation, withCassette } from 'frozen-eval'
    import { test } from 'vitest'
    import { ask } from './agent'
    let said = 0
    const model = async () => JSON.stringify({ reason: 'r', choice: said < ${turns} ? 'continue' : 'goal reached', message: 'turn ' + said++ })
    test('talks', withCassette()(() => conversation(ask, { user: { goal: 'Ask ${turns} times.', model } })))`
  const repo = await recorded(talk(2))
  const longer = await gateOn(repo, { 'a.test.ts': talk(4) })
  expect(longer.code, longer.output).toBe(0)
  expect((await repo.cli(['gate', '--base', 'main', '--max-cost-increase', '50%'])).code).toBe(1)
  const dearer = await gateOn(repo, { 'a.test.ts': talk(2), 'agent.ts': app('LONG') })
  expect(dearer.output).toMatch(/a\.test\.ts > talks[\s\S]*over the \+50% allowed/)
})
