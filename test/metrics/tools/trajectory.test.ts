import fc from 'fast-check'
import { expect, test } from 'vitest'
import { toolArgsMatch, toolCallAccuracy, toolSequence } from '../../../src/metrics/tools/index.js'
import { pairAnyOrder, pairInOrder } from '../../../src/metrics/tools/pairing.js'
import { runOf } from '../../../src/run/run.js'
import { call, onCalls, onSpans, reply } from './runs.js'

const [a, b, c] = ['a', 'b', 'c'].map((name) => call(name))
const search = (q) => call('search', { q })

test('a loose expectation does not take the call that a strict one needs', async () => {
  const orders = (list) => [list, list.toReversed()]
  for (const expectedTools of orders(['search', search('a')])) {
    for (const calls of orders([search('a'), search('b')])) {
      expect((await onCalls(toolCallAccuracy(), calls, { expectedTools })).score).toBe(1)
    }
  }
})

test.for([
  [['a', 'a'], [a, a], {}, 1],
  [['a', 'a'], [a], {}, 0.5],
  [['a'], [a, a, a], {}, 1 / 3],
  [['a'], [a, a, a], { allowExtraCalls: true }, 1],
  [['a', 'b'], [a, c], {}, 0.5],
  [['a', 'b'], [b, a], {}, 1],
  [['a', 'b'], [b, a], { ordered: true }, 0.5],
  [[], [], {}, 1],
  [[], [a], {}, 0],
  [[], [a], { allowExtraCalls: true }, undefined],
  [[a], [call('a', { x: 1 })], {}, 0],
  [[a], [call('a', { x: 1 })], { allowExtraArgs: true }, 1],
  [[a], [{ name: 'a' }], {}, 1],
  [[a], [call('a', '{"x":')], { allowExtraArgs: true }, 0],
])('expected %j, made %j, %j: %s', async ([expected, calls, options, score]) => {
  expect((await onCalls(toolCallAccuracy(expected, options), calls)).score).toBe(score)
})

test('an extra call is listed even where it is allowed', async () => {
  for (const make of [toolCallAccuracy, toolSequence]) {
    const result = await onCalls(make(['a'], { allowExtraCalls: true }), [a, call('delete')])
    expect(result).toMatchObject({
      status: 'passed',
      reason: expect.stringMatching(/extra .*delete/),
    })
  }
  expect((await onCalls(toolArgsMatch([a]), [a, call('delete')])).reason).toContain('delete')
})

test('a failure shows expected beside actual', async () => {
  const metric = toolCallAccuracy([search('tea'), 'pay', 'a', 'b'], { ordered: true })
  expect((await onCalls(metric, [b, search('te\u001b'), a, c])).reason).toMatchInlineSnapshot(`
    "1 of 4 expected calls matched, with 1 extra call.
                       expected              actual
      wrong arguments  search({ q: "tea" })  search({ q: "te\\u001b" })
          q: expected "tea", got "te\\u001b"
      missing          pay                   -
      ok               a                     a({})
      out of order     b                     b({})
      extra            -                     c({})"
  `)
})

test('calls within one turn have no order, and turns do', async () => {
  const spans = [reply([b, a]), reply([c])]
  expect((await onSpans(toolSequence(['a', 'b', 'c']), spans)).score).toBe(1)
  expect((await onSpans(toolSequence(['b', 'a', 'c']), spans)).score).toBe(1)
  expect((await onSpans(toolSequence(['a', 'c', 'b']), spans)).status).toBe('failed')
  expect((await onCalls(toolSequence(['a', 'b', 'c']), [b, a, c])).status).toBe('failed')
  expect(toolSequence(['a', 'b', 'c']).measure({ run: runOf(spans) }).score).toBe(1)
})

test('toolArgsMatch gives credit per field; toolSequence per call', async () => {
  const expected = [call('a', { x: 1, y: 2 })]
  const made = [call('a', { x: 1, y: 3 })]
  expect((await onCalls(toolArgsMatch(expected), [...made, b])).score).toBe(0.5)
  expect((await onCalls(toolSequence(expected), made)).score).toBe(0)
})

test('calls in a shape that would match anything, or nothing, are refused', async () => {
  expect(() => toolCallAccuracy([{ name: 'a', arguments: { x: 1 } }])).toThrow(/name, args/)
  expect(() => toolSequence('a')).toThrow(/a list/)
  expect(() => toolSequence(undefined, {})).toThrow(/a list/)
  expect((await onCalls(toolSequence([]), [{ function: { name: 'a' } }])).status).toBe('errored')
  expect((await onCalls(toolCallAccuracy(), [a])).reason).toContain('"expectedTools"')
})

test('pairing finds the total that trying every pairing finds', () => {
  const exhaustive = (gains, turnOf, i = 0, taken = []) => {
    if (i === gains.length) return 0
    const totals = turnOf.map((turn, j) =>
      taken.includes(j) || turn < turnOf[taken.at(-1)]
        ? 0
        : gains[i][j] + exhaustive(gains, turnOf, i + 1, [...taken, j]),
    )
    return Math.max(exhaustive(gains, turnOf, i + 1, taken), ...totals)
  }
  const matrix = fc.array(fc.array(fc.nat(3), { minLength: 5, maxLength: 5 }), { maxLength: 5 })
  fc.assert(
    fc.property(matrix, fc.array(fc.nat(2), { maxLength: 5 }), (gains, turnOf) => {
      const total = (pairs) => pairs.reduce((sum, [i, j]) => sum + gains[i][j], 0)
      const calls = [...turnOf.keys()]
      const turns = [0, 1, 2].map((turn) => calls.filter((j) => turnOf[j] === turn))
      expect(total(pairInOrder(gains, turns))).toBe(exhaustive(gains, turnOf))
      expect(total(pairAnyOrder(gains, [...gains.keys()], calls))).toBe(
        exhaustive(
          gains,
          turnOf.map(() => 0),
        ),
      )
    }),
    { seed: 1, numRuns: 300 },
  )
})
