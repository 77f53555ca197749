import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { correctedRate } from '../../src/stats/index.js'
import { checkout } from '../support/project.js'
import { cellsOf, coverage, seeded } from './coverage.js'

const manual = readFileSync(`${checkout}/docs/statistics.md`, 'utf8').replace(/ +/g, ' ')
const times = (count, judge, human) => Array(count).fill({ judge, human })

test('the rate is the labels’ own among passed and failed rows, weighted by all rows', () => {
  const labelled = [
    times(15, true, true),
    times(5, true, false),
    times(1, false, true),
    times(9, false, false),
  ]
  const { rate, low, high } = correctedRate([...labelled, times(60, true), times(10, false)].flat())
  expect(rate).toBeCloseTo(0.8 * 0.75 + 0.2 * 0.1, 12)
  expect([low < rate, rate < high, high < 0.8]).toEqual([true, true, true])
})

test('a judge that has not yet been seen to err is not taken to be perfect', () => {
  const { rate, low, high } = correctedRate([...times(20, true, true), ...times(10_000, true)])
  expect([rate, high]).toEqual([1, 1])
  expect(low).toBeLessThan(0.85)
})

test('too few labels, or scores in place of verdicts, are refused', () => {
  expect(() => correctedRate(times(19, true, true))).toThrow('needs 20 rows')
  expect(() => correctedRate(times(30, 0.7, true))).toThrow('booleans')
})

// The people's rate, and the chance that the judge passes a good output and a bad one.
const judges = [
  ['Lenient', 0.7, 0.98, 0.5],
  ['Harsh', 0.7, 0.7, 0.02],
  ['Useless', 0.7, 0.5, 0.5],
  ['Passes everything', 0.7, 1, 1],
  ['Rarely wrong', 0.7, 0.98, 0.04],
  ['Lenient', 0.98, 1, 0.7],
  ['Harsh', 0.03, 0.5, 0],
]

test.for(judges.flatMap((judge) => [20, 50].map((labels) => [...judge, labels])))(
  '%s at a rate of %d (%d, %d), with %d labels: the interval holds the rate, as the manual says',
  ([name, truth, ifGood, ifBad, labels]) => {
    const random = seeded(labels)
    const rowsOf = () =>
      Array.from({ length: 300 }, () => {
        const human = random() < truth
        return { human, judge: random() < (human ? ifGood : ifBad) }
      })
    const found = coverage({ rowsOf, truth, labels, rounds: 1000, random })
    expect(found.held.corrected).toBeGreaterThanOrEqual(0.93)
    if (name === 'Useless') expect(found.width.corrected).toBeLessThan(1.1 * found.width.labelsOnly)
    const row = `| ${[name, `${Math.round(100 * truth)}%`, labels, ...cellsOf(found)].join(' | ')} |`
    expect(manual.includes(row), row).toBe(true)
  },
)
