import { expect, test } from 'vitest'
import * as gate from '../../src/report/gate/gate.js'
import { collapse } from '../../src/stats/collapse.js'
import { levelPerWeight } from '../../src/stats/family.js'
import { mean } from '../../src/stats/mean.js'
import { signFlip } from '../../src/stats/sign-flip.js'
import { seeded, shareOf, simulate } from './simulated-suite.mjs'

const by = (rule) => (verdict) => verdict.findings.some((finding) => finding.rule === rule)

test('a sign-flip test gives the share of all choices of signs whose sum is as low', () => {
  const changes = [-1, -0.5, 0.25, -0.75, 0, -1, 0.5, -0.25, -1, -0.5]
  const sum = (signs) => changes.reduce((all, one, i) => all + (signs & (1 << i) ? -one : one), 0)
  const sums = Array.from({ length: 1024 }, (_, signs) => sum(signs))
  expect(signFlip(changes)).toMatchObject({
    down: sums.filter((one) => one <= sum(0)).length / 1024,
    up: sums.filter((one) => one >= sum(0)).length / 1024,
  })
  expect(signFlip([0, 0])).toMatchObject({ down: 1, up: 1 })
  // Too many to count: 1,500 falls to 1,400 rises is 1.857 standard deviations.
  expect(signFlip([...Array(1500).fill(-1), ...Array(1400).fill(1)]).down).toBeCloseTo(0.0317, 3)
  expect(collapse(Array(7).fill(-1)).down).toBe(1 / 16_384)
})

test('a test that can never be significant leaves its share to the others', () => {
  const [few, many] = [signFlip([-1, -1]), signFlip(Array(5).fill(-1))]
  const factor = levelPerWeight(
    [few, few, many].map((one) => ({ test: one, weight: 1 })),
    0.05,
  )
  expect(many.down).toBe(1 / 32)
  expect(factor).toBeGreaterThan(1 / 32)
})

// A short run of bench/false-alarms.mjs. The seeds are fixed, and so are these shares.
test('suites that are no worse pass 19 times in 20', () => {
  const shares = [
    { rows: 20 },
    { rows: 20, kind: 'graded' },
    { rows: 20, kind: 'difficulty', trials: 3, metrics: 2 },
    { rows: 60, metrics: 1, groups: 0 },
  ].map((options) => shareOf(gate, 150, options))
  expect(mean(shares)).toBeLessThanOrEqual(0.05)
})

test.for(['independent', 'difficulty'])(
  '0.85 to 0.70 in one of 6 metrics on 200 rows is caught: %s',
  (kind) => {
    const options = { rows: 200, kind, harm: () => ({ mean: 0.7 }) }
    expect(shareOf(gate, 100, options, by('score'))).toBeGreaterThanOrEqual(0.85)
  },
)

test('the drop that the gate says it could see is caught about four times in five', () => {
  const options = { rows: 100, metrics: 1, groups: 0 }
  const { results, base } = simulate(seeded(1), options)
  const { verdict } = gate.judgeRun(results, base, '.', gate.defaultLimits)
  const { drop, rowsNeeded } = verdict.suites[0].measures[1].paired.sensitivity
  const caught = (rows, fall, runs) =>
    shareOf(gate, runs, { ...options, rows, harm: () => ({ mean: 0.85 - fall }) }, by('score'))
  for (const share of [caught(100, drop, 60), caught(rowsNeeded, 0.05, 25)]) {
    expect(share).toBeGreaterThan(0.65)
    expect(share).toBeLessThan(0.95)
  }
})
