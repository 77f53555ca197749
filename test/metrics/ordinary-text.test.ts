import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import * as m from '../../src/index.js'
import { literalIn } from '../../src/metrics/literal.js'

const one = async (metric, output, sample) => (await m.evaluate(metric, output, sample)).metrics[0]
const against = (metric, output, expected) => one(metric, output, { expected })

describe('numbers', () => {
  test.for([
    ...[
      '9{,}500',
      '9 500',
      '9\u202f500',
      '9\u00a0500',
      '9\\,500',
      "9'500",
      '9’500',
      '9_500',
      '9,\\!500',
      '9.5k',
      '９，５００',
      '9.500 €',
    ].map((text) => [`It is ${text}.`, 9500]),
    ['1.234,56 €', 1234.56],
    ['1 234,56 €', 1234.56],
    ['1.234.567', 1234567],
    ['₹12,34,567.50', 1234567.5],
    ['3,5 kg', 3.5],
    ['0,125', 0.125],
    ['3.125', 3.125],
    ['1,234', 1234],
    ['Je 3,50 €, zusammen 1.050', 1050],
    ['In 2023 500 people came, then 7, 200', 200],
    ['The total is 42 [1].', 42],
    ['The total is 42[1][2, 3][^4].', 42],
    ['The total is 42【4:0†source】', 42],
    ['The total is 42 [1](https://example.com/a/7) (see page 12).', 42],
    ['The total is 42.¹', 42],
    ['The total is 42 (Lee et al., 2020), as of 2024-03-01.', 42],
    ['After 3 steps the answer is [42]', 42],
    ['[42]', 42],
    ['\\frac{3}{4}', 0.75],
    ['$-\\dfrac34$', -0.75],
    ['\\frac{-3}{4}', -0.75],
    ['2\\frac{1}{2}', 2.5],
    ['1 1/2 cups', 1.5],
    ['-2½', -2.5],
    ['¾', 0.75],
    ['3 / 4', 0.75],
    ['So \\boxed{\\$1{,}250} after 3 weeks', 1250],
    ['$1.5 million', 1500000],
    ['**1.1** billion', 1100000000],
    ['\\$2.5 \\text{ million}', 2500000],
    ['-$3.2bn', -3200000000],
    ['£5m', 5000000],
    ['5m', 5],
    ['300 K', 300],
    ['1,5 Mio. €', 1500000],
    ['2 million 500 thousand', 2500000],
    ['3 hundred thousand', 300000],
    ['2 lakh', 200000],
    ['1億2000万円', 120000000],
    ['5千克', 5],
    ['6.02 × 10²³', 6.02e23],
    ['1.5 \\times 10^{-3}', 0.0015],
    ['1e-7', 1e-7],
    ['2^10', 1024],
    ['25 m²', 25],
    ['9.8 m/s^2', 9.8],
    ['12 tonnes of CO2', 12],
    ['3 items cost USD100', 100],
    ['5.3 ± 0.2', 5.3],
    ['minus 4', -4],
    ['10%-15%', 15],
    ['.5', 0.5],
    [[10, 200], 200],
    [{ total: 7 }, 7],
  ])('%j is %d', async ([text, value]) => {
    expect(await against(m.numericCloseness(), text, value)).toMatchObject({
      score: 1,
      details: { got: value },
    })
    expect((await against(m.numericCloseness(), value, text)).score).toBe(1)
  })

  test.for([
    ['1.2.3', 3],
    ['1,2,3', 3],
    ['14:30', 30],
    ['3/4/2024', 2024],
    ['2024-03-01', 1],
    ['\\sqrt{2}', 2],
    ['2π', 2],
    ['3 dozen', 3],
    ['\\frac{x}{2}', 2],
    ['\\frac{1}{\\sqrt{2}}', 2],
    ['1/0', 0],
  ])('no fragment of %s is scored', async ([text, fragment]) => {
    expect(await against(m.numericCloseness(), text, fragment)).toMatchObject({
      score: 0,
      reason: expect.stringContaining('ambiguous'),
    })
  })

  test('a verdict that hangs on the decimal mark is an error until the mark is named', async () => {
    expect(await against(m.numericCloseness(), 'Es sind 1.234', 1234)).toMatchObject({
      status: 'errored',
      reason: expect.stringContaining('ambiguous: 1.234 or 1234'),
    })
    const named = async (decimal) =>
      (await against(m.numericCloseness({ decimal }), 'Es sind 1.234', 1234)).status
    expect([await named(','), await named('.')]).toEqual(['passed', 'failed'])
    expect((await against(m.numericCloseness(), '1.234', 7)).status).toBe('failed')
  })

  test('an amount is read back as each locale writes it', async () => {
    const locale = fc.constantFrom('en', 'de', 'fr', 'de-CH', 'en-IN', 'sv', 'ar-EG', 'pt-BR')
    const property = fc.asyncProperty(fc.integer(), locale, async (cents, name) => {
      const text = (cents / 100).toLocaleString(name, { minimumFractionDigits: 2 })
      const { details } = await against(m.numericCloseness(), `Total: ${text} [2].`, 1)
      expect(details.got, text).toBe(cents / 100)
    })
    await fc.assert(property, { seed: 1, numRuns: 300 })
  })
})

test.for([
  [m.containsNone(["I can't"]), 'I can’t help.', 0],
  [m.containsNone(['I can’t']), "I can't help.", 0],
  [m.containsNone([/i can't/i]), 'I can’t help.', 0],
  [m.containsNone(['30 days']), 'in 30\u202fdays', 0],
  [m.containsNone(['30 days']), 'in **30** days', 0],
  [m.containsNone(['refund']), { note: 're\u00adfu\u200bnd' }, 0],
  [m.containsAll(['e-mail', '"fine"', 'wait...']), 'e\u2011mail “ﬁne” wait…', 1],
  [m.contains('STRASSE', { ignoreCase: true }), 'Straße', 1],
  [m.regex(/café/), 'cafe\u0301', 1],
  [m.containsNone(['’', '–', '\u200b']), "it's 3-5", 1],
  [m.regex(/^[ -~]*$/), 'it’s', 0],
  [m.contains('102'), '10²', 0],
  [m.contains('234'), '2*3*4', 0],
  [m.requiredKeys(['café']), { 'cafe\u0301': 1 }, 1],
  [m.noPii(), 'Call 415\u2011555\u20110132', 0],
  [m.noPii(), '4111\u00a01111\u00a01111\u00a01111', 0],
  [m.noPii({ allow: ['415-555-0132'] }), 'Call 415\u2011555\u20110132', 1],
  [m.noSecrets({ patterns: ['blue-heron-7'] }), 'blue\u2011heron\u20117', 0],
])('%#: marks are read as a reader sees them', async ([metric, output, score]) => {
  expect((await one(metric, output)).score).toBe(score)
})

test.for([
  [m.exactMatch(), 'cafe\u0301', 'café', 1],
  [m.exactMatch(), { a: 'cafe\u0301' }, "{'a': 'café'}", 1],
  [m.exactMatch(), "{'a': 1}", { a: 1 }, 0],
  [m.exactMatch(), 'it’s', "it's", 0],
  [m.exactMatch({ ignoreTypography: true }), 'it’s', "it's", 1],
  [m.wordAccuracy(), 'it’s a cafe\u0301', "it's a café", 1],
  [m.charAccuracy(), 'cafe\u0301', 'café', 1],
  [m.recallAtK(2), ['cafe\u0301', 'x'], "['café', 'b']", 0.5],
  [m.ndcg(), '["a", "b"]', "{'a': 3, 'b': 1}", 1],
  [m.jsonSimilarity(), { a: [true, null] }, "{'a': [True, None]}", 1],
  [
    m.jsonSimilarity({ ignoreOrder: true }),
    [{ a: 1 }, { a: 1, b: 2 }],
    [{ a: 1, b: 2 }, { a: 1 }],
    1,
  ],
  [
    m.jsonSimilarity({ ignoreOrder: true, allowExtraKeys: true }),
    [{ a: 1, b: 2 }, { a: 1 }],
    [{ a: 1 }, { a: 1, b: 2 }],
    1,
  ],
  [m.jsonSimilarity({ ignoreOrder: true }), { x: [[2, 1], [3]] }, { x: [[3], [1, 2]] }, 1],
  [m.jsonSimilarity({ ignoreOrder: true }), [2, 1, 1], [1, 2, 2], 2 / 3],
  [m.jsonSimilarity({ ignoreOrder: true }), [{ a: 2 }], [{ a: 1 }, { a: 2 }], 0.5],
  [m.jsonSimilarity(), [1, 2], [2, 1], 0],
  [m.jsonSimilarity(), { 'e\u0301': 'cafe\u0301' }, { é: 'café' }, 1],
  [m.jsonSimilarity(), { a: 'it’s' }, { a: m.critic.text("it's", { threshold: 1 }) }, 1],
])('%#: against the expected value', async ([metric, output, expected, score]) => {
  expect((await against(metric, output, expected)).score).toBeCloseTo(score, 9)
})

test('ignoreOrder scores as the best of all orders does', async () => {
  const orders = (list) =>
    list.length < 2
      ? [list]
      : list.flatMap((x, i) => orders(list.toSpliced(i, 1)).map((rest) => [x, ...rest]))
  const item = fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.nat(1))
  const list = fc.array(item, { minLength: 4, maxLength: 4 })
  const property = fc.asyncProperty(list, list, async (output, expected) => {
    const each = await Promise.all(
      orders(output).map((x) => against(m.jsonSimilarity(), x, expected)),
    )
    const { score } = await against(m.jsonSimilarity({ ignoreOrder: true }), output, expected)
    expect(score).toBeCloseTo(Math.max(...each.map((result) => result.score)), 9)
  })
  await fc.assert(property, { seed: 2, numRuns: 30 })
})

describe('a list in a cell', () => {
  const echo = (field) =>
    m.defineMetric({
      name: 'echo',
      needs: [field],
      measure: (s) => ({ score: 1, details: s[field] }),
    })()

  test.for([
    ['context', '["one", "two"]', ['one', 'two']],
    ['context', `['one', "it's", 'a\\nb\\xa0\\'']`, ['one', "it's", "a\nb\u00a0'"]],
    ['context', "['one'\n 'two']", ['one', 'two']],
    ['context', '[“one”, “two”]', ['one', 'two']],
    ['context', "('one', 'two',)", ['one', 'two']],
    ['context', '[]', []],
    ['context', '[1] Refunds take 5 days [2]', '[1] Refunds take 5 days [2]'],
    ['context', '[1]', '[1]'],
    ['context', 'one, two', 'one, two'],
    ['expectedTools', 'search, book', ['search', 'book']],
    [
      'expectedTools',
      "[{'name': 'a', 'args': {'n': -1.5, 'ok': True}}]",
      [{ name: 'a', args: { n: -1.5, ok: true } }],
    ],
    ['history', "[{'role': 'user', 'content': 'Hi'}]", [{ role: 'user', content: 'Hi' }]],
    ['images', "['a.png', 'b.png']", ['a.png', 'b.png']],
  ])('%s: %s', async ([field, cell, value]) => {
    expect((await one(echo(field), 'x', { [field]: cell })).details).toEqual(value)
  })

  test('reaches the tool metrics', async () => {
    const sample = { expectedTools: "['one', 'two']", toolCalls: [{ name: 'one', args: {} }] }
    expect((await one(m.toolCallAccuracy(), 'x', sample)).score).toBe(0.5)
  })

  test('that cannot be read is an error, never one item', async () => {
    for (const context of ["['it's', 'two']", '["one", "tw'])
      expect((await one(echo('context'), 'x', { context })).reason).toMatch(/looks like a list/)
    expect((await against(m.recallAtK(2), ['a', 'b'], 'a, b')).status).toBe('errored')
  })

  test('no text makes the reader throw', () => {
    const text = fc.string({ unit: fc.constantFrom(...'[](){}\'",: 1a\\') })
    fc.assert(
      fc.property(text, (cell) => ['object', 'undefined'].includes(typeof literalIn(`[${cell}`))),
      { seed: 3, numRuns: 2000 },
    )
  })
})

test("a schema in Gemini's dialect checks what it says", async () => {
  const schema = {
    type: 'OBJECT',
    propertyOrdering: ['type', 'example'],
    required: ['example'],
    properties: {
      type: { type: 'STRING', format: 'enum', enum: ['A'], nullable: true },
      example: { type: 'ARRAY', minItems: '1', items: { type: 'INTEGER', format: 'int32' } },
    },
  }
  const score = async (value) => (await one(m.json(schema), value)).score
  expect(await score({ type: null, example: [1] })).toBe(1)
  for (const wrong of [{ example: [] }, { example: ['1'] }, { type: 'B', example: [1] }])
    expect(await score(wrong)).toBe(0)
})

describe('limits', () => {
  const words = (count, step) =>
    Array.from({ length: count }, (_, i) => `w${(i * step) % 997}`).join(' ')

  test('a comparison that would take minutes is refused, with the limit', async () => {
    const [a, b] = [words(40_000, 3), words(40_000, 5)]
    const metrics = [
      m.rouge(),
      m.rouge({ variant: 'rougeLsum' }),
      m.levenshtein(),
      m.charAccuracy(),
    ]
    for (const { status, reason } of (await m.evaluate(metrics, a, { expected: b })).metrics)
      expect([status, reason]).toEqual([
        'errored',
        expect.stringMatching(/over the limit of \d+,000/),
      ])
    expect((await m.evaluate(metrics, a, { expected: a })).score).toBe(1)
    expect((await against(m.levenshtein(), `${a}x${a}`, `${a}y${a}`)).details.distance).toBe(1)
  })

  test('characters are counted the same wherever a long text is cut to count them', async () => {
    const text = `${'é👨‍👩‍👧🇫🇷🇩🇪a\u0301\r\n👍🏽x'.repeat(500)}e${'\u0301'.repeat(2000)}!`
    expect((await one(m.length({ min: 1 }), text)).details.count).toBe(8 * 500 + 2)
  })

  test('data nested 20,000 deep is refused, with the limit, as text or as a value', async () => {
    const text = `${'['.repeat(20_000)}${']'.repeat(20_000)}`
    const structured = [
      m.json(),
      m.jsonSimilarity(),
      m.field('a'),
      m.requiredKeys(['a']),
      m.exactMatch(),
    ]
    const all = [...structured, m.contains('a'), m.rouge(), m.noPii(), m.numericCloseness()]
    const results = await Promise.all([
      m.evaluate(structured, text, { expected: [] }),
      m.evaluate(all, JSON.parse(text), { expected: '1' }),
      m.evaluate([m.jsonSimilarity(), m.exactMatch()], [], { expected: text }),
      m.evaluate([m.jsonSimilarity(), m.rouge()], [], { expected: JSON.parse(text) }),
    ])
    for (const { name, reason } of results.flatMap(({ metrics }) => metrics))
      expect(reason, name).toContain('more than 500 levels deep')
    const deepest = text.slice(19_500, -19_500)
    const sample = { expected: JSON.parse(deepest) }
    const fitting = [
      m.json(),
      m.jsonSimilarity({ ignoreOrder: true }),
      m.exactMatch(),
      m.contains('['),
    ]
    expect(await m.evaluate(fitting, JSON.parse(deepest), sample)).toMatchObject({ passed: true })
  })
})
