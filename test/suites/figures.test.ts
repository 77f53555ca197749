import { stripVTControlCharacters } from 'node:util'
import { parse } from 'csv-parse/sync'
import { expect, test } from 'vitest'
import { suitesOf } from '../../src/report/suites/suites.js'
import { suiteTable } from '../../src/report/suites/table/table.js'
import { csvOf } from '../../src/report/views/csv.js'
import { classify } from '../../src/stats/classification.js'

const answers = (expected, given) =>
  [...expected].map((one, i) => ({ expected: one, given: given[i] }))

test("a classification gives the figures of scikit-learn's own example", () => {
  const { labels, macroF1, confusion } = classify(['0', '1', '2'], answers('012012', '021001'))
  expect(labels.map(({ f1 }) => f1)).toEqual([0.8, 0, 0])
  expect(labels[0]).toMatchObject({ precision: 2 / 3, recall: 1, support: 2 })
  expect(macroF1).toBeCloseTo(0.2667, 4)
  expect(confusion).toEqual([
    [2, 0, 0],
    [1, 0, 1],
    [0, 2, 0],
  ])
})

test('an unknown answer costs recall only, and a label that never occurs counts as 0', () => {
  const found = classify(['a', 'b', 'c'], answers('aabz', ['a', null, 'b', 'b']))
  expect(found.labels).toEqual([
    { label: 'a', precision: 1, recall: 0.5, f1: 2 / 3, support: 2 },
    { label: 'b', precision: 0.5, recall: 1, f1: 2 / 3, support: 1 },
    { label: 'c', precision: 0, recall: 0, f1: 0, support: 0 },
  ])
  expect(found.macroF1).toBeCloseTo(4 / 9, 12)
  expect(found.other).toEqual([1, 0, 0])
})

const run = (score, more = {}) => ({
  calls: {},
  metrics: [
    { name: 'm', score, status: score === 1 ? 'passed' : 'failed', threshold: 1, reason: 'Why.' },
  ],
  usage: { inputTokens: 10, outputTokens: 5 },
  costUsd: 0.01,
  durationMs: 100,
  tools: [],
  spans: [{ kind: 'llm', name: 'model' }],
  ...more,
})

/** A row with one run for each score. */
function row(id, variant, scores, { run: more, ...rest } = {}) {
  const passed = scores.filter((score) => score === 1).length
  return {
    file: 'a.test.ts',
    titles: ['s', id],
    status: passed === scores.length ? 'passed' : 'failed',
    errors: [],
    runs: scores.map((score, i) => run(score, { trial: i + 1, ...more })),
    trials: scores.length > 1 ? { passed, count: scores.length, required: 1 } : undefined,
    row: { suite: 's', id, variant, ...rest },
  }
}

const results = (plan, tests) => ({
  files: [{ file: 'a.test.ts', suites: [], runs: [], plans: [{ title: 's', ...plan }] }],
  tests,
})
const table = (suite) => stripVTControlCharacters(suiteTable(suite).join('\n'))

test("variants are paired by row, and a row's trials count as one row", () => {
  const [suite] = suitesOf(
    results({ rows: 3, trials: 2, variants: ['a', 'b'], require: { passRate: 0.5 } }, [
      row('1', 'a', [0, 0]),
      row('2', 'a', [1, 0]),
      row('3', 'a', [0, 1]),
      row('3', 'b', [1, 0]),
      row('2', 'b', [1, 1]),
      row('1', 'b', [1, 1]),
    ]),
  )
  const [a, b] = suite.variants
  expect(a).toMatchObject({ passRate: 1 / 3, costUsd: 0.01, floors: [{ status: 'unmet' }] })
  // The differences are 1, 0.5 and 0, and t at 2 degrees of freedom is 4.3027.
  expect(b.against.passRate).toMatchObject({ count: 3, difference: 0.5, significant: false })
  expect(b.against.means.get('m').high).toBeCloseTo(0.5 + (4.3027 * 0.5) / Math.sqrt(3), 4)
  expect(table(suite)).toContain('✗ a: pass rate 33.3% is below the 50% required')
  expect(table(suite)).toContain('✓ b: meets pass rate ≥ 50%')
})

test('a broken row is no measurement, and an unknown cost is not 0', () => {
  const [suite] = suitesOf(
    results({ rows: 3, require: { mean: { m: 0.1 } } }, [
      row('1', undefined, [1]),
      row('2', undefined, [1], { run: { costUsd: undefined } }),
      row('3', undefined, [0], { broken: true }),
    ]),
  )
  expect(suite.variants[0]).toMatchObject({
    count: 2,
    passRate: 1,
    floors: [{ status: 'unchecked' }],
  })
  expect(table(suite)).toMatch(/cost per row +unknown/)
  expect(table(suite)).toContain('floors not checked, because 1 row had a miss')
})

test('a table of 77 labels and 77 groups stays short, with the worst first', () => {
  const labels = Array.from({ length: 77 }, (_, i) => `intent_${i}`)
  const tests = labels.map((label, i) =>
    row(label, undefined, [Number(i !== 50)], {
      groups: { topic: `${label}\u001b[2J` },
      label: { expected: label, given: [i === 50 ? 'intent_3' : label] },
    }),
  )
  const [suite] = suitesOf(results({ rows: 77, labels, groupBy: ['topic'] }, tests))
  expect(suiteTable(suite).join('')).not.toContain('\u001b[2J')
  expect(table(suite).split('\n').length).toBeLessThan(40)
  expect(table(suite)).toMatch(/by topic +rows\n +intent_50\S+ +1 +0\.0%/)
  expect(table(suite)).toMatch(/mistaken for\n +intent_50 .* intent_3 \(1\)/)
})

test('in the CSV, text stays text and an unknown score stays blank', () => {
  const outputs = ['=1+1', ' @SUM(A1)', '-2+3', '007', '1-2', 'a,"b"\nc', 'ordinary é']
  const tests = outputs.map((output, i) =>
    row(`r${i}`, 'a', [1], {
      groups: { status: '+x' },
      run: { output, ...(i === 0 && { metrics: [] }) },
    }),
  )
  const rows = parse(csvOf({ tests }), { bom: true, columns: true })
  expect(rows.map(({ output }) => output)).toEqual([
    ...outputs.slice(0, 5).map((text) => `'${text}`),
    ...outputs.slice(5),
  ])
  expect(rows[0]).toMatchObject({
    case: 'r0',
    variant: 'a',
    m: '',
    status: 'passed',
    'status (group)': "'+x",
  })
  expect(rows[1]).toMatchObject({ m: '1', costUsd: '0.01', tokens: '15', latencyMs: '100' })
})
