import { spawn } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { correctedRates, describeCorrected } from '../../src/report/labels/corrected.js'
import { groupsOf } from '../../src/report/labels/groups.js'
import { drawSamples, sampledOutputs } from '../../src/report/labels/sample.js'
import {
  exactKey,
  outputsOf,
  readLabels,
  setLabel,
  updateLabels,
} from '../../src/report/results/labels.js'
import { checkout, installedPackage } from '../support/project.js'
import { tempPath } from '../support/temp.js'

// People pass 6 rows in 10. The judge passes 8.
const isGood = ({ output }) => !output.startsWith('bad')
function resultsOf(change = () => ({}), count = 200) {
  const tests = Array.from({ length: count }, (_, i) => {
    const usual = {
      output: `${i % 10 < 6 ? 'good' : 'bad'} ${i}`,
      status: i % 10 < 8 ? 'passed' : 'failed',
    }
    const { output, status, variant = 'small', long } = { ...usual, ...change(i) }
    const metrics = [{ name: 'judge', status, threshold: 0.5, reason: '' }]
    const run = {
      output,
      long,
      metrics,
      calls: {},
      usage: {},
      tools: [],
      conversation: [],
      spans: [],
    }
    const row = { suite: 'support', id: `${i}`, variant }
    return {
      id: `t${i}`,
      file: 'a.test.ts',
      titles: [`${i}`],
      errors: [],
      status: status === 'passed' ? status : 'failed',
      row,
      runs: [run],
    }
  })
  return { tests }
}

/** Draws a sample, and labels it as `answer` says: `undefined` skips. */
function reviewed(
  results,
  answer = isGood,
  { file = tempPath('labels.json'), size = 50, seed = 'a' } = {},
) {
  const groups = groupsOf(results)
  const drawn = drawSamples(file, groups, size, seed)
  const sample = groups.flatMap((group) => sampledOutputs(group, drawn))
  const given = sample.map(({ result, run, ...output }, i) => ({
    ...output,
    passed: answer(output, i),
  }))
  const labels = updateLabels(file, ({ samples }) => ({
    samples,
    labels: given.filter(({ passed }) => passed !== undefined),
  }))
  return { file, sample, labels, rate: (now = results) => correctedRates(now, labels)[0] }
}

test('a labelled sample gives the people’s rate beside the raw one', () => {
  const { raw, corrected, notes } = reviewed(resultsOf()).rate()
  expect([raw, corrected.labels, notes]).toEqual([{ passed: 160, count: 200 }, 50, []])
  expect([corrected.low < 0.6, corrected.high > 0.6, corrected.high < 0.8]).toEqual([
    true,
    true,
    true,
  ])
})

test('each variant has its own sample, which a second sitting keeps and can extend', () => {
  const results = resultsOf((i) => ({ variant: i < 100 ? 'small' : 'large' }))
  const { file, sample, labels } = reviewed(results)
  expect(correctedRates(results, labels).map(({ title }) => title)).toEqual([
    'support (small)',
    'support (large)',
  ])
  const again = reviewed(results, isGood, { file, size: 60, seed: 'other' })
  expect(again.sample.slice(0, 50).map(exactKey)).toEqual(sample.slice(0, 50).map(exactKey))
  expect(again.rate().corrected.labels).toBe(60)
})

test('hand-picked labels give no figure, and do not enter a sample', () => {
  const results = resultsOf()
  const { labels, rate, sample } = reviewed(results)
  const drawn = new Set(sample.map(exactKey))
  const picked = outputsOf(results)
    .filter((one) => !isGood(one) && !drawn.has(one.key))
    .map((one) => ({ ...one, passed: false }))
  const [alone] = correctedRates(results, { labels: picked, samples: [] })
  expect(describeCorrected(alone)).toEqual([
    'raw 80% of 200, no corrected rate',
    expect.stringContaining('hand-picked'),
  ])
  expect(correctedRates(results, { ...labels, labels: [...labels.labels, ...picked] })).toEqual([
    rate(),
  ])
  expect(readLabels(`${checkout}/fixtures/format-1/frozen-eval.labels.json`)).toMatchObject({
    labels: [{}, {}],
    samples: [],
  })
})

test('stopping early counts, and skipping widens the interval or withdraws the figure', () => {
  const after = (answer) => reviewed(resultsOf(), answer).rate()
  expect(after((one, i) => (i < 19 ? isGood(one) : undefined))).toMatchObject({
    problem: 'too few',
  })
  expect(after((one, i) => (i < 30 ? isGood(one) : undefined)).corrected.labels).toBe(30)
  expect(after((one) => isGood(one) || undefined)).toMatchObject({
    problem: 'too few',
    notes: [expect.stringContaining('skipped')],
  })
  const [all, some] = [after(isGood), after((one, i) => (i % 12 === 11 ? undefined : isGood(one)))]
  expect(some.notes).toEqual([expect.stringContaining('skipped (4)')])
  expect([
    some.corrected.low <= all.corrected.low,
    some.corrected.high >= all.corrected.high,
  ]).toEqual([true, true])
})

test('mending the rows that were labelled bad raises the rate by those rows alone', () => {
  const { file, sample, rate } = reviewed(resultsOf())
  const mended = sample
    .filter((one) => !isGood(one))
    .slice(0, 10)
    .map(({ result }) => result.id)
  const now = resultsOf((i) =>
    mended.includes(`t${i}`) ? { output: `mended ${i}`, status: 'passed' } : {},
  )
  for (const output of outputsOf(now).filter(({ result }) => mended.includes(result.id)))
    setLabel(file, output, { passed: true })
  const [{ corrected, notes }] = correctedRates(now, readLabels(file))
  expect(corrected.rate).toBeCloseTo(rate().corrected.rate + 10 / 200, 12)
  expect(notes).toEqual([expect.stringContaining('10 new')])
})

test('a judge tuned on the labels leaves the corrected rate as it was', () => {
  const { sample, rate } = reviewed(resultsOf())
  const taught = new Set(sample.filter((one) => !isGood(one)).map(({ result }) => result.id))
  const now = rate(resultsOf((i) => (taught.has(`t${i}`) ? { status: 'failed' } : {})))
  expect(now.raw.passed).toBeLessThan(160)
  expect(now.corrected).toEqual(rate().corrected)
})

test('recording again or running a part withdraws the figure, and the old sample is kept', () => {
  const long = (i) => ({ long: { output: `${i}` } })
  const { file, rate } = reviewed(resultsOf(long))
  const changed = resultsOf(() => ({ long: { output: 'the same start, and another end' } }))
  expect(rate(changed)).toMatchObject({ problem: 'outdated' })
  expect(rate(resultsOf(long, 100))).toMatchObject({ problem: 'outdated' })
  const labels = drawSamples(file, groupsOf(changed))
  expect(correctedRates(changed, labels)[0].problem).toBe('too few')
  expect(correctedRates(resultsOf(long), labels)).toEqual([rate()])
})

test('an errored metric is no verdict', () => {
  const { raw, notes } = reviewed(resultsOf((i) => (i < 5 ? { status: 'errored' } : {}))).rate()
  expect([raw.count, notes]).toEqual([195, ['Tests with no verdict are left out (5).']])
})

test('writers at the same time lose no label, even past the lock of one that crashed', async () => {
  const file = tempPath('labels.json')
  const abandoned = join(dirname(file), '.labels.json.lock/holder')
  fs.mkdirSync(abandoned, { recursive: true })
  fs.utimesSync(abandoned, 1, 1)
  const head = {
    format: 'frozen-eval/results',
    version: 1,
    createdAt: '',
    complete: true,
    errors: [],
    files: [],
  }
  const writers = ['a', 'b', 'c'].map((name) => {
    const results = tempPath('results.json')
    fs.writeFileSync(
      results,
      JSON.stringify({ ...head, ...resultsOf((i) => ({ output: name + i }), 30) }),
    )
    const child = spawn(
      process.execPath,
      [join(installedPackage(), 'dist/cli.js'), 'review', '--results', results, '--labels', file],
      { stdio: ['pipe', 'ignore', 'inherit'] },
    )
    child.stdin.end('y\n'.repeat(30))
    return once(child, 'close')
  })
  await Promise.all(writers)
  expect(readLabels(file).labels).toHaveLength(90)
  expect(fs.readdirSync(dirname(file))).toEqual(['labels.json'])
})
