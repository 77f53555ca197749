import { expect, test } from 'vitest'
import { defaultLimits, judgeRun } from '../../src/report/gate/gate.js'
import { formatBaseline, parseBaseline } from '../../src/report/results/baseline.js'
import { markdownOf } from '../../src/report/views/markdown.js'
import { terminalOf } from '../../src/report/views/terminal.js'
import { seeded, simulate } from './simulated-suite.mjs'

const suite = (options, seed = 3) =>
  simulate(seeded(seed), { rows: 60, metrics: 2, groups: 0, ...options })
const judge = ({ results, base }, limits) =>
  judgeRun(results, base, '.', { ...defaultLimits, ...limits }).verdict
const rulesOf = (...args) =>
  judge(...args).findings.flatMap(({ rule, allowed }) => (allowed ? [] : rule))
const passRate = (verdict) => verdict.suites[0].measures[0].paired

test('a group that collapses is named, though the others rise and the mean holds', () => {
  const harm = ({ group }) => ({ mean: group === 2 ? 0 : 0.98 })
  const verdict = judge(suite({ metrics: 1, groups: 8, harm }))
  expect(verdict.findings).toMatchObject([
    { rule: 'group', message: expect.stringContaining('topic is "g2"') },
  ])
  expect(Math.abs(passRate(verdict).change)).toBeLessThan(0.1)
})

test('the released limits hold for a suite', () => {
  const worse = suite({ harm: () => ({ mean: 0.4 }) })
  expect(rulesOf(worse)).toEqual(['score', 'pass-rate'])
  expect(rulesOf(worse, { allow: ['score'] })).toEqual([])
  expect(rulesOf(worse, { maxRegression: 0.7 })).toEqual([])
  const slightly = suite({ harm: () => ({ mean: 0.78, tokens: 1.3 }) })
  expect(rulesOf(slightly)).toEqual([])
  expect(rulesOf(slightly, { maxRegression: 0.01 })).toContain('score')
  expect(rulesOf(slightly, { maxIncrease: { tokens: 0.05 } })).toEqual(['tokens'])

  const outlier = suite()
  outlier.results.tests[0].runs[0].usage.outputTokens = 50_000
  expect(rulesOf(outlier)).toEqual([])
  expect(rulesOf(outlier, { totals: true })).toEqual(['tokens'])
  expect(rulesOf(suite({ harm: () => ({ tokens: 3 }) }))).toEqual(['tokens', 'cost'])
})

test('a handful of rows that all fall still fails', () => {
  const harm = () => ({ mean: 0, tokens: 100 })
  expect(rulesOf(suite({ rows: 4, metrics: 1, mean: 1, harm }))).toEqual([
    'score',
    'pass-rate',
    'tokens',
    'cost',
  ])
})

test("a row's trials count as one row, and a baseline is judged as cassettes are", () => {
  expect(passRate(judge(suite({ trials: 3 }))).count).toBe(60)
  const baseline = parseBaseline(formatBaseline(suite({}, 4).results), 'baseline')
  const base = { name: 'the baseline', baseline, cassettes: new Map() }
  expect(rulesOf({ ...suite(), base })).toEqual([])
  expect(rulesOf({ ...suite({ harm: () => ({ tool: 0.2 }) }), base })).toEqual(['removed-tool'])
})

test('each variant is compared with itself', () => {
  const parts = { good: suite(), bad: suite({ harm: () => ({ mean: 0.3 }) }) }
  const cassettes = new Map()
  const tests = Object.entries(parts).flatMap(([variant, { results, base }]) => {
    const named = (path) => path.replace('row-', `${variant}-`)
    for (const [path, one] of base.cassettes) cassettes.set(named(path), one)
    return results.tests.map((one) => ({
      ...one,
      row: { ...one.row, variant },
      runs: one.runs.map((run) => ({ ...run, cassette: named(run.cassette) })),
    }))
  })
  const verdict = judge({
    results: { ...parts.good.results, tests },
    base: { ...parts.good.base, cassettes },
  })
  expect(new Set(verdict.findings.map((one) => one.test))).toEqual(
    new Set(['a.test.ts > suite > bad']),
  )
  expect(markdownOf(verdict, undefined, { brief: true }).split('\n').length).toBeLessThan(80)
})

test('deleting the rows that fail is said first and fails; deleting others is said first', () => {
  const without = (failing) => {
    const { results, base } = suite()
    const gone = results.tests
      .filter(({ runs }) => base.cassettes.get(runs[0].cassette).passed !== failing)
      .slice(0, 5)
    return {
      base,
      results: { ...results, tests: results.tests.filter((one) => !gone.includes(one)) },
    }
  }
  expect(rulesOf(without(true))).toEqual(['coverage'])
  expect(rulesOf(without(true), { allow: ['coverage'] })).toEqual([])
  expect(terminalOf(judge(without(true))).split('\n')[1]).toMatch(
    /5 rows of suite did not run.* 5 failed on main/,
  )
  expect(markdownOf(judge(without(false)))).toMatch(
    /^## ⚠️ .*with 1 warning\n\n.*5 rows of suite did not run/,
  )
})

test('rows that are titled by number are paired by their input when some are deleted', () => {
  const { results, base } = suite()
  const old = [...base.cassettes.values()].map((one, i) =>
    Object.assign(one, { input: `question ${i}` }),
  )
  const kept = old.filter(({ passed }) => passed)
  results.tests = results.tests.slice(0, kept.length)
  for (const [i, { runs }] of results.tests.entries()) runs[0].input = kept[i].input
  const verdict = judge({ results, base })
  expect(passRate(verdict)).toMatchObject({ count: kept.length, before: 1 })
  expect(verdict.warnings[0]).toContain(`${60 - kept.length} failed on main`)
})

test('a dropped metric, or a suite of which nothing pairs, fails', () => {
  const dropped = suite()
  for (const { runs } of dropped.results.tests) runs[0].metrics.pop()
  // The base may have dropped it too, and not recorded since.
  expect(judge(dropped)).toMatchObject({
    passed: true,
    warnings: [expect.stringContaining('no longer scores m1')],
  })
  dropped.base.edited = new Set(['a.test.ts'])
  expect(rulesOf(dropped)).toEqual(['coverage'])

  const other = suite()
  for (const [i, one] of other.results.tests.entries()) {
    one.titles = ['suite', `new ${i}`]
    one.runs[0].cassette = `__cassettes__/a.test.ts/new-${i}-11111111.json`
  }
  expect(rulesOf(other)).toEqual(['coverage'])
  other.base.cassettes.clear()
  expect(terminalOf(judge(other))).toMatch(/with 1 warning.*\n.*none was compared/)
})

test("a released project's rows are known by their suite, and their passes by their scores", () => {
  const expected = passRate(judge(suite()))
  const { results, base } = suite()
  results.files = [{ file: 'a.test.ts', errors: [], runs: [], suites: [{ title: 'suite' }] }]
  for (const one of results.tests) one.row = undefined
  for (const one of base.cassettes.values()) one.passed = undefined
  expect(judge({ results, base }).findings).toEqual([])
  expect(passRate(judge({ results, base }))).toEqual(expected)

  // A row that fails with good scores shows that they do not tell.
  Object.assign(
    results.tests.find(({ status }) => status === 'passed'),
    { status: 'failed', tolerated: 'No.' },
  )
  const verdict = judge({ results, base })
  expect([passRate(verdict), verdict.warnings]).toEqual([
    undefined,
    [expect.stringContaining('pass rate')],
  ])
})

test('a new metric that rows fail is no fall in the pass rate', () => {
  const added = suite({ mean: 1, harm: () => ({ mean: 0.3 }) })
  for (const one of added.base.cassettes.values()) one.scores = { m1: one.scores.m1 }
  expect(judge(added)).toMatchObject({ passed: true, warnings: [] })
})

test('another score for the same recorded output is a warning, and for another output a fall', () => {
  const { results, base } = suite({ harm: () => ({ mean: 0.3 }) })
  base.edited = new Set(['a.test.ts'])
  for (const one of base.cassettes.values()) one.output = 'same'
  const replay = (output) => {
    for (const { runs } of results.tests) Object.assign(runs[0], { calls: { replayed: 1 }, output })
    return judge({ results, base })
  }
  expect(replay('same')).toMatchObject({
    passed: true,
    warnings: [expect.stringContaining('another score')],
  })
  expect(replay('cut short').passed).toBe(false)
})

test('a limit on an increase fails where its figure is no longer known', () => {
  const unpriced = suite()
  for (const { runs } of unpriced.results.tests) runs[0].costUsd = undefined
  expect(rulesOf(unpriced)).toEqual([])
  expect(rulesOf(unpriced, { maxIncrease: { tokens: 1 } })).toEqual([])
  for (const totals of [false, true])
    expect(judge(unpriced, { totals, maxIncrease: { costUsd: 0.1 } }).findings).toMatchObject([
      {
        rule: 'cost',
        message: expect.stringMatching(/cannot be checked.* 60 tests.*prices option/),
      },
    ])
  for (const old of unpriced.base.cassettes.values()) old.costUsd = undefined
  expect(rulesOf(unpriced, { maxIncrease: { costUsd: 0.1 } })).toEqual([])
})
