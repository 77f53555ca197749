import { expect, test } from 'vitest'
import { critic, toolArgsMatch } from '../../../src/metrics/tools/index.js'
import { call, onCalls } from './runs.js'

const score = async (expected, actual) =>
  (await onCalls(toolArgsMatch([call('t', expected)]), [call('t', actual)])).score

test.for([
  [expect.objectContaining({ a: expect.any(Number) }), { a: 1, b: 2 }, { a: '1' }],
  [expect.arrayContaining([{ a: expect.closeTo(0.3) }]), [1, { a: 0.1 + 0.2 }], [{ a: 0.4 }]],
  [expect.not.objectContaining({ force: true }), { force: false }, { force: true }],
  [expect.not.arrayContaining(['x']), ['y'], ['x']],
  [expect.not.stringContaining('DROP'), 'SELECT', undefined],
  [expect.stringMatching(/^a/), 'ab', 'ba'],
  [expect.anything(), 0, null],
  [expect.toBeOneOf([1, 2]), 2, 3],
  [expect.objectContaining({ n: critic.range(1, 2) }), { n: 2 }, { n: 3 }],
  [/^a/g, 'ab', 'ba'],
  [0, -0, '0'],
  [null, null, undefined],
  [
    [1, 2],
    [1, 2],
    [2, 1],
  ],
  [[1], [1], [1, 1]],
  [new Date(0), new Date(0), new Date(1)],
  [critic.exact({ a: 1, b: 2 }), { b: 2, a: 1 }, { a: 1 }],
  [critic.range(1, 5), 5, '3'],
  [critic.range(0, Number.POSITIVE_INFINITY), 0, -1],
  [critic.text('New York City'), 'new york cty', 'Newark'],
  [critic.text('กรุงเทพ', { threshold: 1 }), 'กรุงเทพ', 'กรุง'],
  [critic.text('Oslo', { ignoreCase: false }), 'Oslo', 'OSLO'],
  [critic.date('2025-03-01T12:00:00Z'), '2025-03-01T13:00+01:00', '2025-03-01T13:00'],
  [
    critic.date('2025-03-01 12:00', { toleranceMs: 60_000 }),
    '2025-03-01T12:01Z',
    '2025-03-01T12:02Z',
  ],
  [critic.date('2025-03-02'), 'March 2, 2025', '2025-02-30'],
  [critic.date(new Date('2025-01-02')), '2025-01-02', '01/02/2025'],
  [critic.date('14:30'), '2:30 pm', '2:30'],
  [critic.oneOf(['km', { unit: /^mi/ }]), { unit: 'miles' }, 'm'],
  [critic.optional('km'), undefined, 'mi'],
  [critic.optional(critic.range(1, 2)), 1, null],
])(
  'expectation %# accepts one value and not the other, at depth',
  async ([expected, good, bad]) => {
    const deep = (value) => ({ list: [{ field: value }] })
    expect(await score(deep(expected), deep(good))).toBe(1)
    expect(await score(deep(expected), deep(bad))).toBeLessThan(1)
  },
)

test.for([{}, expect.anything(), expect.not.objectContaining({ a: 1 }), critic.optional()])(
  'malformed arguments are a mismatch %#',
  async (expected) => {
    expect(await score(expected, '{"a": ')).toBe(0)
  },
)

test('a tool that takes plain text can be matched', async () => {
  expect(await score(expect.stringContaining('tea'), 'green tea')).toBe(1)
})

test('fields count by weight, and an absent optional one earns nothing', async () => {
  const expected = {
    to: critic.exact('ann', { weight: 3 }),
    size: critic.optional(critic.range(1, 2, { weight: 5 })),
    body: 'hi',
  }
  expect(await score(expected, { to: 'ann', body: 'bye' })).toBe(3 / 4)
  expect(await score(expected, { to: 'ann', body: 'hi', size: 3 })).toBe(4 / 9)
  expect(await score({ q: critic.text('abcd') }, { q: 'abxy' })).toBe(0.5)
})

test('a critic that could never be met is refused', () => {
  expect(() => critic.range(2, 1)).toThrow(/critic.range/)
  expect(() => critic.date('soon')).toThrow(/critic.date/)
  expect(() => critic.oneOf([])).toThrow(/critic.oneOf/)
  expect(() => critic.text(1)).toThrow(/critic.text/)
  expect(() => critic.exact(1, { weight: 0 })).toThrow(/weight/)
})
