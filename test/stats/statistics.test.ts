import { expect, test } from 'vitest'
import {
  calibrate,
  compare,
  defineMetric,
  evaluate,
  passAtK,
  passHatK,
  wilson,
} from '../../src/index.js'

test('rates', () => {
  expect(wilson(9, 10)).toEqual({
    low: expect.closeTo(0.59585, 5),
    high: expect.closeTo(0.98212, 5),
  })
  expect([passAtK(4, 2, 2), passHatK(4, 2, 2)]).toEqual([
    expect.closeTo(5 / 6),
    expect.closeTo(1 / 6),
  ])
  expect(() => wilson(1, 0)).toThrow('at least one trial')
  expect(() => passAtK(3, 1, 4)).toThrow('k is from 1 to the 3 trials')
})

test('compare pairs rows, and refuses lists that cannot be paired', async () => {
  const found = compare(Array(8).fill(true), [true, true, ...Array(6).fill(false)])
  expect(found).toMatchObject({
    meanDifference: 0.75,
    significant: true,
    mcnemar: { onlyA: 6, onlyB: 0, p: expect.closeTo(2 / 64, 9) },
  })
  expect(compare([0.9], [0.1])).toMatchObject({ significant: false, mcnemar: undefined })
  expect(() => compare([1], [1, 0])).toThrow('1 and 2')
  const [fine, broken] = [1, 7].map((score) => defineMetric({ name: 'm', measure: () => score })())
  const half = await evaluate([fine, broken], '')
  expect(() => compare([half], [1])).toThrow('errored metric')
})

test('calibrate sets scores against pass or fail, and counts a missing verdict as wrong', () => {
  const rows = [
    [true, 0.9],
    [true, 0.8],
    [false, 0.6],
    [false, 0.1],
    [true, null],
  ].map(([human, judge]) => ({ human, judge }))
  expect(calibrate(rows)).toMatchObject({
    unanswered: 1,
    accuracy: 0.6,
    baseline: { label: true, accuracy: 0.6 },
    bestThreshold: { threshold: 0.8, accuracy: 0.8 },
    confusion: {
      labels: [false, true, null],
      counts: [
        [1, 1, 0],
        [0, 2, 1],
        [0, 0, 0],
      ],
    },
  })
})

test('ratings are only correlated, until humanThreshold says which pass', () => {
  const rows = [
    [1, 0.2],
    [3, 0.4],
    [5, 0.9],
  ].map(([human, judge]) => ({ human, judge }))
  expect(calibrate(rows).accuracy).toBeUndefined()
  expect(calibrate(rows, { humanThreshold: 4 })).toMatchObject({
    accuracy: 1,
    spearman: expect.closeTo(1),
  })
  expect(() => calibrate([{ human: 'yes', judge: 0.3 }])).toThrow('mixes text')
  expect(() => calibrate([])).toThrow('at least one')
})

test('a few rows that all differ alike are not significant', () => {
  const alike = (count) => compare(Array(count).fill(0.75), Array(count).fill(0.5)).significant
  expect([compare([1, 1], [0, 0]).significant, alike(5), alike(6)]).toEqual([false, false, true])
})
