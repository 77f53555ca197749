import { expect, test } from 'vitest'
import { compareShapes, describeShapeChange, shapeOf } from '../../../src/metrics/tools/shape.js'
import { call, reply } from './runs.js'

const span = (kind, name, more = {}) => ({ kind, name, ...more })

test('a line per span, nested, with nothing that varies', () => {
  const spans = [
    span('step', 'plan\nit'),
    reply([call('b'), call('a')], { parent: 0 }),
    span('tool', 'b', { parent: 0, error: 'boom' }),
    span('http', 'x', { parent: 2, method: 'GET', url: 'http://localhost:4100/v1?t=1' }),
    span('tool', 'a', { parent: 0 }),
    span('judge', 'correctness'),
    reply(),
  ]
  expect(shapeOf({ spans })).toEqual([
    'step plan\\nit',
    '  llm asks a, b',
    '  tool a',
    '  tool b (failed)',
    '    http GET localhost/v1',
    'llm',
  ])
})

test('parallel spans have one order, and sequential ones keep theirs', () => {
  const timed = (names, gap) =>
    shapeOf({
      spans: names.map((name, i) => span('step', name, { startMs: i * gap, durationMs: 50 })),
    })
  expect(timed(['b', 'a'], 5)).toEqual(['step a', 'step b'])
  expect(timed(['b', 'a'], 49)).toEqual(['step b', 'step a'])
})

test.for([
  ['abc', 'abc', '', '', ''],
  ['abc', 'xabc', 'x', '', ''],
  ['aab', 'ab', '', 'a', ''],
  ['abcd', 'bcda', '', '', 'a'],
  ['abcd', 'dabx', 'x', 'c', 'd'],
])('%s to %s', ([before, after, added, removed, reordered]) => {
  expect(compareShapes([...before], [...after])).toEqual({
    added: [...added],
    removed: [...removed],
    reordered: [...reordered],
  })
})

test('a span that moves to another parent is a change', () => {
  const change = compareShapes(['step a', '  llm', 'step b'], ['step a', 'step b', '  llm'])
  expect(describeShapeChange(change)).toBe('Added:\n  step b > llm\nRemoved:\n  step a > llm')
  expect(describeShapeChange(compareShapes(['a'], ['a']))).toBe('')
})
