import { expect, test } from 'vitest'
import { pluginConfig } from '../support/project.js'
import { recordedSuite } from '../support/suite.js'

const cites = (word) =>
  `defineMetric({ name: 'cites', measure: ({ context }) => context.join().includes('${word}') })()`

const suite = ({ metric = cites('desk'), row = '', task = 'ask(row.input)', more = '' }) => `
  import { contains, correctness, defineMetric, evalSuite, fe, useCassette } from 'frozen-eval'
  import { recordRun, recordToolCall, step, tool } from 'frozen-eval/trace'
  import { expect } from 'vitest'
  import { ask } from './agent'
  evalSuite('orders', {
    data: Array.from({ length: 12 }, (_, id) => ({ id, input: 'order ' + id, ${row} })),
    task: async (row) => ${task},
    metrics: [${metric}],
    require: { passRate: 0 },
    ${more}
  })`

const scoring = (sample) => `fe.score(await ask(row.input), { ${sample} })`

const measuring = (test) => `defineMetric({ name: 'mine', measure: (subject) => ${test} })()`
const runHas = (word) =>
  measuring(`JSON.stringify(subject.run).includes('${word}') && subject.run.durationMs < 9000`)
const after = (work) => `(await ${work}, ask(row.input))`

async function gateWith(repo, options, flags = ['-u'], by = 'score') {
  repo.write({ 'a.test.ts': suite(options) })
  await repo.run(...flags)
  const { findings, warnings } = await repo.json('gate', '--base', 'main')
  const rules = findings.map(({ rule }) => rule)
  // Neither true nor false where only another rule saw a fall.
  const fell = rules.includes(by) || (rules.find((rule) => /score|pass-rate/.test(rule)) ?? false)
  return { fell, said: warnings.join('\n') }
}

test.for([
  ['given by the task', (text) => ({ task: scoring(`context: ['${text}']`) })],
  ['put in the row', (text) => ({ row: `context: ['${text}']` })],
  [
    "added to the row's",
    (text) => ({ row: 'context: []', task: `(row.context.push('${text}'), ask(row.input))` }),
  ],
  [
    'shown to a judge',
    (text) => ({ metric: 'correctness()', task: scoring(`expected: '${text}'`) }),
  ],
])('a fall from material that no call holds is counted: %s', async ([, withText]) => {
  const repo = await recordedSuite({ 'a.test.ts': suite(withText('help desk')) })
  expect(await gateWith(repo, withText('WRONG'))).toEqual({
    fell: true,
    said: expect.stringContaining('12 rows did worse with the same output'),
  })
})

test('after a harmless change to the sources is stored, a stricter metric only warns', async () => {
  const citing = (text) => scoring(`context: ['${text}']`)
  const repo = await recordedSuite({ 'a.test.ts': suite({ task: citing('help desk') }) })
  repo.git('checkout', '-q', 'main')
  const task = citing('front desk')
  repo.write({ 'a.test.ts': suite({ task }) })
  await repo.run('-u')
  repo.commit()
  repo.git('checkout', '-qb', 'stricter')
  expect(await gateWith(repo, { task, metric: cites('policy') })).toEqual({
    fell: false,
    said: expect.stringContaining('another score from cites on 12 rows'),
  })
})

test('a duration in the metadata does not make each update write the cassettes', async () => {
  const task = scoring("context: ['desk'], metadata: { ms: performance.now() }")
  const repo = await recordedSuite({ 'a.test.ts': suite({ task }) })
  await repo.run('-u')
  expect(repo.git('status', '--short', '__cassettes__')).toBe('')
})

test.for([
  ['a live tool', (text) => `tool('find', async (q) => 1, { live: true })('${text}')`],
  ['a manual span', (text) => `recordToolCall({ name: 'find', args: { q: '${text}' } })`],
  [
    'the time of one',
    (text) => `recordToolCall({ name: 'desk', durationMs: ${text === 'other' ? 9000 : 10} })`,
  ],
  ['a step', (text) => `step('${text}', async () => 1)()`],
  ['metadata', (text) => `recordRun({ metadata: { q: '${text}' } })`],
])('what the app reports anew on each replay is its own doing: %s', async ([, reports]) => {
  const [metric, task] = [runHas('desk'), after(reports('help desk'))]
  const repo = await recordedSuite({ 'a.test.ts': suite({ metric, task }) })
  expect(await gateWith(repo, { metric: runHas('policy'), task }, [])).toEqual({
    fell: false,
    said: expect.stringContaining('another score from mine on 12 rows'),
  })
  expect(await gateWith(repo, { metric, task: after(reports('other')) }, [])).toEqual({
    fell: true,
    said: expect.stringContaining('12 rows did worse with the same output'),
  })
})

test('calls in another order are the app, and what is inside a recorded one is not', async () => {
  const call = (to) => `await tool('move', step('inside', async (to) => 1))('${to}')`
  const calling = (...places) => after(`(${places.map(call)})`)
  const first = (to) => `defineMetric({ name: 'first', async measure(subject) {
    await null
    return subject.toolCalls[0].args === '${to}'
  } })()`
  const task = calling('a', 'b')
  const repo = await recordedSuite({ 'a.test.ts': suite({ metric: first('a'), task }) })
  for (const flags of [[], ['-u']]) {
    expect((await gateWith(repo, { metric: first('c'), task }, flags)).fell).toBe(false)
    repo.git('checkout', '__cassettes__')
    await gateWith(repo, { metric: first('a'), task: calling('b', 'a') }, flags)
    expect((await repo.json('gate', '--base', 'main')).suites[0].broke).toBe(12)
  }
})

test('a run that is never the same twice does not count against a metric that does not read it', async () => {
  const task = after('recordRun({ metadata: { at: performance.now() } })')
  const has = (word) => `contains('${word}', { name: 'has' })`
  const repo = await recordedSuite({ 'a.test.ts': suite({ metric: has('echo'), task }) })
  for (const flags of [[], ['-u']]) {
    expect(await gateWith(repo, { metric: `${runHas('at')}, ${has('x')}`, task }, flags)).toEqual({
      fell: false,
      said: expect.stringContaining('another score from has on 12 rows'),
    })
  }
})

test.for([
  ['an expect', 'expect(row.id).toBeLessThan(LIMIT)', ''],
  ['a throw, with trials', "if (row.id >= LIMIT) throw new Error('no database')", 'trials: 2'],
])('rows that meet their metrics and then fail are counted: %s', async ([, check, more]) => {
  const upTo = (limit, metric = measuring('true')) => ({
    metric,
    task: `{ await fe.score(await ask(row.input)); ${check.replace('LIMIT', limit)} }`,
    more,
  })
  const repo = await recordedSuite({ 'a.test.ts': suite(upTo(11)) })
  const gate = () => repo.json('gate', '--base', 'main')
  expect((await gateWith(repo, upTo(11, measuring('false')), [])).fell).toBe(false)
  await gateWith(repo, upTo(12), [])
  expect((await gate()).suites[0]).toMatchObject({ broke: 0, fixed: 1 })
  for (const flags of [[], ['-u']]) {
    expect(await gateWith(repo, upTo(1), flags, 'pass-rate')).toEqual({
      fell: true,
      said: expect.stringContaining('10 rows gave the output that main has and met the metrics'),
    })
  }
  expect((await repo.run()).stdout).toContain('11 rows threw after a passing score. 1: ')
})

test.for([
  ['ends in an ellipsis', (end) => `(await ask(row.input)) + ' ${end}…'`],
  ['is too long to keep', (end) => `(await ask(row.input)) + ' x'.repeat(30_000) + ' ${end}'`],
])('an output that %s is known to be the same, or not to be', async ([, ending]) => {
  const has = (word) => measuring(`subject.text.includes('${word}')`)
  const task = ending('desk')
  const repo = await recordedSuite({ 'a.test.ts': suite({ metric: has('desk'), task }) })
  expect((await gateWith(repo, { metric: has('policy'), task }, [])).fell).toBe(false)
  expect((await gateWith(repo, { metric: has('desk'), task: ending('end') }, [])).fell).toBe(true)
})

test('a changed metric beside a changed app is said to be two changes', async () => {
  const metric = measuring('false')
  const repo = await recordedSuite({ 'a.test.ts': suite({ metric }) })
  const task = '(await ask(row.input)).slice(row.id < 5 ? 1 : 0)'
  const { said } = await gateWith(repo, { metric: measuring('true'), task }, [])
  expect(said).toMatch(/mine on 7 rows\. .* For 5 other rows, whose calls or output differ/)
})

/** A suite whose addresses are redacted, and of which the gate says nothing while it is unchanged. */
async function redactedSuite(options) {
  const repo = await recordedSuite({
    'vitest.config.ts': pluginConfig('{ redact: [/[a-z]+@corp[.]test/] }'),
    'a.test.ts': suite(options),
  })
  expect(await gateWith(repo, options, [])).toEqual({ fell: false, said: '' })
  return repo
}

test('an output that the app changes where it is redacted is not taken for the same', async () => {
  const metric = measuring("subject.text.includes('jo@')")
  const naming = (name) => `(await ask(row.input)) + ' ${name}@corp.test'`
  const repo = await redactedSuite({ metric, task: naming('jo') })
  for (const flags of [[], ['-u']]) {
    expect(await gateWith(repo, { metric, task: naming('other') }, flags)).toEqual({
      fell: true,
      said: expect.stringContaining('12 tests did worse with an output that reads the same'),
    })
  }
})

test("a tool's redacted argument that the app changes counts against it", async () => {
  const metric = measuring("subject.toolCalls[0].args.startsWith('jo@')")
  const mailing = (name) => after(`tool('mail', async (to) => 1)('${name}@corp.test')`)
  const repo = await redactedSuite({ metric, task: mailing('jo') })
  for (const flags of [[], ['-u'], []]) {
    expect(await gateWith(repo, { metric, task: mailing('other') }, flags)).toEqual({
      fell: true,
      said: expect.stringContaining('or a redacted argument'),
    })
  }
})

test('a row that opens a cassette of its own is compared by its outcome too', async () => {
  const upTo = (limit) => ({
    metric: measuring('true'),
    task: `{
      await useCassette('__cassettes__/' + row.id + '.json', () => tool('seed', async () => 1)())
      await fe.score(await ask(row.input))
      expect(row.id).toBeLessThan(${limit})
    }`,
  })
  const repo = await recordedSuite({ 'a.test.ts': suite(upTo(12)) })
  expect(await gateWith(repo, upTo(12), [])).toEqual({ fell: false, said: '' })
  expect((await gateWith(repo, upTo(0), [], 'pass-rate')).fell).toBe(true)
})

test('rows that throw on their old recordings fail the gate, however few they are', async () => {
  const breaking = (id, work) => ({
    metric: "contains('order')",
    task: `{ ${work.replace('BAD', `row.id === ${id}`)} }`,
  })
  const early = 'if (BAD) null.name; return ask(row.input)'
  const late = 'const text = await ask(row.input); if (BAD) null.name; return text'
  const check = 'expect(BAD).toBe(false); return ask(row.input)'
  const repo = await recordedSuite({ 'a.test.ts': suite(breaking(11, late)) })
  const findings = async (options, flags = [], env = {}) => {
    repo.git('checkout', '-q', 'main', '--', '.')
    repo.write({ 'a.test.ts': suite(options) })
    await repo.vitest(flags, { ...repo.server.env, ...env })
    return (await repo.json('gate', '--base', 'main')).findings
  }
  const crash = [
    {
      rule: 'pass-rate',
      message: expect.stringMatching(/throws on 1 row that.*Row 3: Cannot read/),
    },
  ]
  const both = '11 || row.id === 3'
  expect(await findings(breaking(both, early))).toMatchObject(crash)
  expect(await findings(breaking(both, late), ['-u'])).toMatchObject(crash)
  // One is fixed for one that breaks; the test is stricter; the model was asked again.
  expect(await findings(breaking(3, late))).toEqual([])
  expect(await findings(breaking(both, check))).toEqual([])
  expect(await findings(breaking(both, late), [], { FE_MODE: 'all' })).toEqual([])
})
