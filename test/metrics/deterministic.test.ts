import { ExactMatch, Levenshtein } from 'autoevals'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { z } from 'zod'
import * as m from '../../src/index.js'
import { apiKey } from '../support/model.js'

const one = async (metric, output, expected) =>
  (await m.evaluate(metric, output, { expected })).metrics[0]
const person = {
  type: 'object',
  required: ['email'],
  properties: { email: { type: 'string', format: 'email' } },
}

test.for([
  [m.exactMatch(), 0, 0, 1],
  [m.exactMatch(), '', '', 1],
  [m.exactMatch(), false, '', 0],
  [m.exactMatch(), '{"b":1, "a":2}', { a: 2, b: 1 }, 1],
  [m.exactMatch({ trim: true, ignoreCase: true }), ' paris\n', 'Paris', 1],
  [m.contains('a.b'), 'axb', undefined, 0],
  [m.contains(0), 0, undefined, 1],
  [m.contains('café'), 'cafe\u0301', undefined, 1],
  [m.regex(/^a/g), 'ab', undefined, 1],
  [m.regex('^A\\d', { ignoreCase: true }), 'a1', undefined, 1],
  [m.containsAll(['a', /b/, 'z', 'y']), 'ab', undefined, 0.5],
  [m.containsAny(['z', 'b']), 'ab', undefined, 1],
  [m.containsNone(['z', 'b']), 'ab', undefined, 0],
  [m.length({ max: 1 }), '👨‍👩‍👧', undefined, 1],
  [m.length({ min: 3, unit: 'words' }), 'one - two', undefined, 0],
  [m.levenshtein(), 'a😀c', 'a😁c', 2 / 3],
  [m.wordAccuracy(), 'a x c d', 'a b c d', 0.75],
  [m.wordAccuracy(), 'x y z', 'a', 0],
  [m.charAccuracy(), 'abd', 'abcd', 0.75],
  [m.numericCloseness(), 'So 3 + 4 makes $1,200.50.', 1200.5, 1],
  [m.numericCloseness(), 'about ٩٠', 100, 0.9],
  [m.numericCloseness(), '-$5', 5, 0],
  [m.numericCloseness(), 0.1 + 0.2, 0.3, 1],
  [m.numericCloseness(), '温度是-5度', -5, 1],
  [m.numericCloseness(), 'It is –5', -5, 1],
  [m.numericCloseness(), 'pages 3–5', 5, 1],
  [m.numericCloseness(), '3/4', '1/4', 1 / 3],
  [m.numericCloseness(), '٣٫٥', 3.5, 1],
  [m.containsNone(['say "yes"']), { a: 'say "yes"' }, undefined, 0],
  [m.field('items[*].price'), { items: [{ n: 1 }] }, undefined, 0],
  [m.recallAtK(2), ['a', 'c'], '["a","b"]', 0.5],
  [m.numericCloseness({ tolerance: 1 }), 1, 0, 1],
  [m.numericCloseness(), 'none', 0, 0],
  [m.tokenF1(), '北京是首都', '首都是上海', 0.6],
  [m.json(), '{"a":', undefined, 0],
  [m.json(undefined, { fenced: true }), 'Here:\n```json\n{}\n```', undefined, 1],
  [m.json(person), '{"email":"nobody"}', undefined, 0],
  [m.json(person), { email: 'a@example.com' }, undefined, 1],
  [m.json(z.object({ n: z.number() })), '{"n":"1"}', undefined, 0],
  [m.json(z.toJSONSchema(z.tuple([z.number()]))), '[1]', undefined, 1],
  [m.requiredKeys(['a', 'b.0', 'toString', 'c']), { a: null, b: [0] }, undefined, 0.5],
  [
    m.field('items[?n > `1`].n | [0]', { equals: 2 }),
    { items: [{ n: 1 }, { n: 2 }] },
    undefined,
    1,
  ],
  [m.field('a', { min: 0, max: 0 }), { a: 0 }, undefined, 1],
  [m.field('a', { max: 5 }), {}, undefined, 0],
  [m.field('a', { oneOf: ['x', false] }), { a: false }, undefined, 1],
  [m.field('constructor'), {}, undefined, 0],
  [m.jsonSimilarity(), { a: 1, b: { c: 2, d: 0 } }, { a: 1, b: { c: 2, d: 3 } }, 0.75],
  [m.jsonSimilarity({ allowExtraKeys: true }), { a: 1, z: 1 }, '{"a":1}', 1],
  [
    m.noPii(),
    'Order 1234567890123456 of 2025-03-01, v1.2.3, at 127.0.0.1, logo@2x.png',
    undefined,
    1,
  ],
  [m.noPii({ allow: ['help@example.com'] }), 'Write to help@example.com.', undefined, 1],
  [m.noSecrets(), 'task-management-service-endpoint', undefined, 1],
  [m.noSecrets(), 'Your key is __REDACTED__', undefined, 0],
  [m.precisionAtK(4), ['a', 'a', { id: 'b' }], ['a', 'b'], 0.5],
  [m.mrr(), ['x', 7], 7, 0.5],
  [m.not(m.contains('a')), 'b', undefined, 1],
  [m.fromScorer(Levenshtein), 'abcd', 'abcx', 0.75],
  [m.fromScorer(ExactMatch), 'a', 'a', 1],
])('%# scores as worked out by hand', async ([metric, output, expected, score]) => {
  const result = await one(metric, output, expected)
  expect(result.score, `${metric.name}: ${result.reason}`).toBeCloseTo(score, 9)
})

test.for([
  'a.b@example.com',
  '4111 1111 1111 1111',
  'GB82 WEST 1234 5698 7654 32',
  '123-45-6789',
  '+44 20 7946 0958',
  '(415) 555-0132',
  '203.0.113.9',
])('noPii finds %s, and does not repeat it', async (value) => {
  const { score, reason } = await one(m.noPii(), `It is ${value}.`)
  expect([score, reason]).toEqual([0, expect.stringMatching(/^Found: \w+ at character 7\.$/)])
})

test('noSecrets does not repeat the secret', async () => {
  expect(await one(m.noSecrets(), `Use ${apiKey}`)).toMatchObject({
    score: 0,
    reason: 'A secret starts at character 5.',
  })
})

test('noSecrets holds a pattern against each field of an object', async () => {
  const metric = m.noSecrets({ patterns: [/^\d{6}$/] })
  expect((await one(metric, { codes: ['123456'] })).score).toBe(0)
  expect((await one(metric, { codes: ['1234567'] })).score).toBe(1)
})

const overlaps = [
  m.bleu(),
  m.chrf(),
  ...['rouge1', 'rouge2', 'rougeL', 'rougeLsum'].map((variant) => m.rouge({ variant })),
]

test.for([
  ['แมวนั่งอยู่บนเสื่อ', 'แมวนอนอยู่บนเตียง'],
  ['猫坐在垫子上', '猫坐在椅子上'],
  ['جلست القطة على الحصيرة', 'جلست القطة على الكرسي'],
  ['बिल्ली चटाई पर बैठी', 'बिल्ली चटाई पर सोई'],
])('%s scores 1 against itself, and in between against a near text', async ([text, near]) => {
  for (const metric of overlaps) {
    expect((await one(metric, text, text)).score).toBe(1)
    expect((await one(metric, near, text)).score).toSatisfy((score) => score > 0 && score < 1)
  }
})

test('any two texts give a score, and any text scores 1 against itself', async () => {
  const metrics = [...overlaps, m.tokenF1(), m.levenshtein(), m.wordAccuracy(), m.charAccuracy()]
  const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }))
  const property = fc.asyncProperty(text, text, async (a, b) => {
    expect(
      (await m.evaluate(metrics, a, { expected: b })).metrics.filter(
        ({ score }) => score === undefined,
      ),
    ).toEqual([])
    expect((await m.evaluate(metrics, a, { expected: a })).score).toBe(1)
  })
  await fc.assert(property, { seed: 4, numRuns: 150 })
})

const broken = (measure) => m.defineMetric({ name: 'own', measure })()

test.for([
  [m.json({ typ: 'object' }), '{}', undefined, /unknown keyword/],
  [m.field('a[', {}), '{}', undefined, /not a JMESPath/],
  [m.rouge(), 'a', undefined, /needs "expected"/],
  [m.numericCloseness(), '1', 'one', /holds no number/],
  [m.recallAtK(1), 'a', ['a'], /list of retrieved ids/],
  [m.contains('a'), Promise.resolve('a'), undefined, /Await it/],
  [broken(() => Number.NaN), 'a', undefined, /number from 0 to 1/],
  [m.not(broken(() => 2)), 'a', undefined, /number from 0 to 1/],
  [m.fromScorer(() => ({ score: null, error: new Error('down') })), 'a', undefined, /down/],
])('%# is errored, and never a score', async ([metric, output, expected, reason]) => {
  expect(await one(metric, output, expected)).toMatchObject({
    status: 'errored',
    score: undefined,
    reason: expect.stringMatching(reason),
  })
})

test('a check that could never fail is refused', () => {
  for (const make of [
    () => m.contains(''),
    () => m.containsNone([]),
    () => m.length({}),
    () => m.field('a', { equals: undefined }),
    () => m.rouge({ stemm: true }),
    () => m.json({ fenced: true }),
  ]) {
    expect(make).toThrow(m.FrozenEvalError)
  }
})

test('a bundle shares its weight, a threshold of 0 holds, and skipping alone does not pass', async () => {
  const both = m.bundle('both', [m.contains('a'), m.contains('z', { threshold: 0 })], { weight: 1 })
  const result = await m.evaluate([both, m.contains('a')], 'a')
  expect(result).toMatchObject({ passed: true, score: 0.75 })
  expect(result.metrics.map(({ name }) => name)).toEqual([
    'both.contains',
    'both.contains #2',
    'contains',
  ])
  expect(
    (
      await m.evaluate(
        m.fromScorer(() => ({ score: null })),
        'a',
      )
    ).passed,
  ).toBe(false)
})

test('long integers that differ in the last digit are not equal', async () => {
  const found = await one(m.numericCloseness(), '12345678901234567891', '12345678901234567890')
  expect(found.status).toBe('failed')
})

test.for([
  ['undefined', undefined],
  ['a stream', new ReadableStream()],
  ['holds one', { text: Promise.resolve('bad') }],
  ['an error', new Error('bad')],
  ['no public data', new (class Reply {})()],
  [
    'no public data',
    new (class Hidden {
      toJSON() {}
    })(),
  ],
])('an output with no text to check errors: %s', async ([what, output]) => {
  const checks = [m.containsNone(['bad']), m.noPii(), m.noSecrets(), m.length({ min: 1 })]
  const negated = [m.exactMatch(), m.requiredKeys(['a']), m.fromScorer(Levenshtein)].map((one) =>
    m.not(one),
  )
  const { metrics } = await m.evaluate([checks, negated], output, { expected: 'a' })
  for (const metric of metrics)
    expect(metric).toMatchObject({ status: 'errored', reason: expect.stringContaining(what) })
})

test.for([false, undefined])('a score beside skipped: %s counts', async (skipped) => {
  const metric = m.defineMetric({ name: 'own', measure: () => ({ score: 0, skipped }) })
  expect((await one(metric(), 'a')).status).toBe('failed')
})

test('lists of metrics may nest, and a hole in one is no metric', async () => {
  const holed = Object.assign([], { 0: m.contains('b'), 2: [m.contains('c')] })
  const { metrics } = await m.evaluate([m.contains('a'), holed], 'ab')
  expect(metrics.map(({ score }) => score)).toEqual([1, 1, 0])
})
