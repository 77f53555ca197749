import { setTimeout } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { agent, imports, model } from '../support/model.js'
import { outcomes, resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

const head = `${imports}const { evalSuite, exactMatch, defineMetric } = lib\n`

const routing = (ids, floor) => `${head}
  evalSuite('routing', {
    data: async () => ${JSON.stringify(ids)}.map((n) => ({ input: 'q' + n, expected: n % 2 ? 'odd' : 'even', size: n < 5 ? 'low' : 'high', ...(n > 0 && { id: 'r' + n }) })),
    variants: { weak: { errs: 3 }, strong: { errs: 1 } },
    task: (row, variant) => ask(row.input + ' ' + variant.errs),
    metrics: [exactMatch()],
    groupBy: 'size',
    labels: ['even', 'odd'],
    require: { passRate: ${floor}, macroF1: 0.7 },
  })`

test('a suite is recorded, replayed in another order, filtered and merged from shards', async () => {
  const server = await model((text) => {
    const [n, errs] = text.match(/\d+/g).map(Number)
    return n === 0 ? 'no idea' : (n % 2 === 1) !== n < errs ? 'odd' : 'even'
  })
  const ids = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
  const app = project({ 'agent.ts': agent(), 'a.test.ts': routing(ids, 0.7) })
  const first = await app.vitest([], server.env)
  expect(first.code, first.output).toBe(0)
  expect(app.cassettes()).toHaveLength(20)
  expect(first.stdout).toMatch(/pass rate +70\.0% +90\.0% +\+20\.0 \(-10\.2 to \+50\.2\)/)
  expect(first.stdout).toMatch(/macro-F1 +0\.73 +0\.94/)
  expect(first.stdout).toMatch(/low +5 +40\.0% +80\.0%/)
  expect(first.stdout).toMatch(/even +0\.75 +0\.60 +0\.67 +3 +1 +1\n/)
  expect(resultsOf(app).tests[1]).toMatchObject({
    status: 'failed',
    failure: 'score',
    row: { suite: 'routing', id: 'r1', variant: 'weak', groups: { size: 'low' } },
  })

  app.write({
    'a.test.ts': routing([11, ...ids.toReversed()], 0.8),
    'b.test.ts': `${head}test('plain', () => {})`,
  })
  const part = await app.vitest(['-t', 'r1$|r11$'], server.env)
  expect(part.code, part.output).toBe(0)
  expect(part.stdout).toMatch(
    /weak: floors not checked, because 2 of 11 rows ran\n.*r1: exactMatch/,
  )

  const ci = { ...server.offline, CI: 'true' }
  await Promise.all([1, 2].map((n) => app.vitest([`--shard=${n}/2`, '--reporter=blob'], ci)))
  const merged = await app.vitest(['--merge-reports'], ci)
  expect(server.requests).toHaveLength(22)
  expect(merged.code).toBe(1)
  expect(merged.stderr).toMatch(
    /weak: pass rate 72\.7% is below the 80% required\.\n\n.*no idea.*\n {2}r1: exactMatch: .*\n {2}r2: /,
  )
  expect(merged.stdout).toContain('✓ strong: meets pass rate ≥ 80%, macro-F1 ≥ 0.7')
})

test('a floor allows for wrong answers, and for nothing else', async () => {
  let asked = 0
  const server = await model(() => (asked++ % 2 ? 'no' : 'ok'))
  const app = project({
    'agent.ts': agent(),
    'a.test.ts': `${head}
      const data = [{ id: 'good', input: 'ok', expected: 'ok' }, { id: 'bad', input: 'no', expected: 'ok' }]
      const suite = (name, more) => evalSuite(name, { data, task: (row) => row.input, metrics: exactMatch(), ...more })
      const onBad = (act) => (row) => (row.id === 'bad' ? act() : 'ok')
      const crash = onBad(() => { throw new Error('crashed') })
      const any = { passRate: 0 }
      suite('strict', {})
      suite('miss', { require: any, cassette: { mode: 'none' }, task: onBad(() => ask('x').catch(() => 'ok')) })
      suite('errored', { require: any, metrics: defineMetric({ name: 'm', measure: ({ text }) => (text === 'ok' ? 1 : 7) })() })
      describe('slow', { timeout: 300 }, () => suite('rows', { require: any, task: onBad(() => new Promise(() => {})) }))
      suite('crash under a rate', { require: { passRate: 0.5 }, task: crash })
      suite('crash under a mean', { require: { mean: { exactMatch: 0.5 } }, task: crash })
      suite('mean', { require: { mean: { exactMatch: 0.5 } } })
      suite('low mean', { metrics: exactMatch({ threshold: 0 }), require: { mean: { exactMatch: 0.6 } } })
      suite('typo', { require: { mean: { exactmatch: 0.1 } } })
      suite('own score', { task: () => fe.score('ok', { context: ['c'] }), metrics: [exactMatch(), defineMetric({ name: 'c', needs: ['context'], measure: () => 1 })()] })
      suite('trials', { data: [data[0]], trials: 4, task: () => ask('q'), labels: ['ok', 'no'], require: { passRate: 0.5 } })`,
  })
  const run = await outcomes(app, [], server.env)
  expect(run.failed).toEqual(
    ['strict', 'miss', 'errored', 'slow rows', 'crash under a mean'].map((name) => `${name} bad`),
  )
  const { files, tests } = resultsOf(app)
  expect(files[0].errors).toEqual([
    expect.stringMatching(
      /^mean exactMatch 0\.50 is below the 0\.6 required\.\n\n {2}bad: exactMatch 0\.00: Expected/,
    ),
    expect.stringContaining(
      'names "exactmatch", which scored no row. The metrics that did are: exactMatch',
    ),
  ])
  const broken = tests.filter(({ row }) => row.broken)
  expect(broken.map(({ row, failure }) => [row.suite, failure])).toEqual([
    ['miss', 'miss'],
    ['errored', 'other'],
    ['slow > rows', 'other'],
  ])
  expect(tests.at(-1)).toMatchObject({
    trials: { passed: 2, count: 4 },
    row: { label: { expected: 'ok', given: ['ok', 'no', 'ok', 'no'] } },
  })
})

test('rows run at their own concurrency, and waiting counts toward no time-out', async () => {
  const [open, peak] = [{}, {}]
  const server = await model(async (name) => {
    open[name] = (open[name] ?? 0) + 1
    peak[name] = Math.max(peak[name] ?? 0, open[name])
    await setTimeout(200)
    open[name]--
    return name
  })
  const app = project({
    'vitest.config.ts': pluginConfig(
      '',
      'maxConcurrency: 3, isolate: false, fileParallelism: false, sequence: { sequencer: class { sort = (files) => files.toSorted((a, b) => a.moduleId < b.moduleId ? -1 : 1) } }',
    ),
    'agent.ts': agent(),
    'a.test.ts': `${head}test('a file with no suite comes first', () => {})`,
    'b.test.ts': `${head}
      const rows = (length) => Array.from({ length }, (_, id) => ({ id }))
      const suite = (name, length, more) => evalSuite(name, { data: rows(length), task: () => ask(name), metrics: contains(name), ...more })
      suite('default', 6, { variants: { a: 1, b: 2 } })
      suite('wide', 14, { concurrency: 12 })
      describe('short', { timeout: 500 }, () => evalSuite('queue', { data: rows(16), concurrency: 2, metrics: contains('x'), task: () => new Promise((done) => setTimeout(done, 80, 'x')) }))
      test.concurrent.for(rows(6))('plain $id', withCassette()(() => ask('plain')))`,
  })
  const run = await app.vitest([], server.env)
  expect(run.code, run.output).toBe(0)
  expect(peak).toEqual({ default: 8, wide: 12, plain: 3 })
})
