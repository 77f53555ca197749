import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  boxOverlap,
  matchAccuracy,
  ocrAccuracy,
  speakerTurns,
  tableExtraction,
} from '../../../src/metrics/multimodal/index.js'
import { scoreOf } from '../../judge/scripted.js'

const against = (metric, output, expected) => scoreOf(metric, output, { expected })
const scores =
  (make) =>
  async ([output, expected, score, options]) =>
    expect((await against(make(options), output, expected)).score).toBeCloseTo(score, 12)

describe('ocrAccuracy', () => {
  const invoice = { number: '007', total: 1200.5, buyer: { name: 'O’Neil  Ltd' }, note: null }
  const read = { number: '007', total: '1,200.50', buyer: { name: "O'Neil Ltd" } }
  test.for([
    [read, invoice, 1],
    [`Here it is:\n\`\`\`json\n${JSON.stringify(read)}\n\`\`\``, JSON.stringify(invoice), 1],
    [{ ...read, number: '7', note: 'Paid' }, invoice, 0.5],
    [{ ...read, total: '1,200.60', more: 1 }, invoice, 0.75],
    [{ items: ['a', 'c'] }, { items: ['a', 'b', 'c'] }, 1 / 3],
    [{ items: [{ n: 1, x: 1 }, { n: 2, parts: ['a', 'b'] }, {}] }, { items: [{ n: 1 }] }, 0.5],
    [['a', 'b', 'c'], ['a'], 1 / 3],
    [{ a: 1, unnamed: ['a', 'b'] }, { a: 1 }, 1],
    [{ a: 'ACME' }, { a: 'Acme' }, 0],
    [{ a: 'ACME' }, { a: 'Acme' }, 1, { ignoreCase: true }],
    [{ a: '' }, { a: 0 }, 0],
    [{ a: { amount: 50 }, b: ['made up'], c: [{ sku: 'X' }] }, { a: null, b: null, c: [] }, 0],
    [{ a: { amount: null }, b: [], c: null }, { a: null, b: null, c: [], d: [] }, 1],
    [{ a: { b: 1 } }, { a: 1 }, 0],
    ['I cannot read it.', invoice, 0],
  ])('%j against %j is %d', scores(ocrAccuracy))

  test('names each wrong field', async () => {
    expect(
      (await against(ocrAccuracy(), { ...read, number: 'OO7', buyer: {} }, invoice)).reason,
    ).toBe(
      '2 of 4 fields are right.\n- number: expected "007", got "OO7"\n- buyer.name: expected "O\'Neil Ltd", got nothing',
    )
  })
})

describe('tableExtraction', () => {
  const table = [
    ['Item', 'Price'],
    ['A|B & C', 1200],
    ['Tea', 3.5],
    ['Jam', 4],
  ]
  const [head, first, ...rest] = table
  test.for([
    [
      'Sure:\n\n| **Item** | Price |\n|:--|--:|\n| A\\|B & C | 1,200 |\n| Tea | 3.50 |\n| Jam | 4 |\n\nDone.',
      table,
      1,
    ],
    ['```csv\nItem,Price\nA|B & C,"1,200"\nTea,3.5\nJam,4\n```', table, 1],
    [
      '<table><thead><tr><th>Item<th>Price</thead><tr><td>A|B &amp; C</td><td><b>1200</b></td></tr><tr><td>Te&#x61;<td>3.5<tr><td>Jam<td>4</table>',
      table,
      1,
    ],
    [table.slice(1).map(([Item, Price]) => ({ Price, Item })), table, 1],
    [{ headers: head, rows: table.slice(1) }, JSON.stringify(table), 1],
    [[head, ...rest], table, 12 / 14],
    [[head, ['Gin', 9], first, ...rest], table, 16 / 18],
    [[['Thing', 'Price'], first, ...rest], table, 7 / 8],
    [table.map(([, price]) => [price]), table, 8 / 12],
    [[head, first, ['Tea', 4], ['Jam', 3.5]], table, 6 / 8],
    [
      [
        ['a', ''],
        ['', ''],
      ],
      [
        ['b', ''],
        ['', ''],
      ],
      0,
    ],
    ['No table here', table, 0],
  ])('%j', scores(tableExtraction))

  test('names each wrong cell', async () => {
    expect(
      (await against(tableExtraction(), [head, first, ['Tea', 35], rest[1]], table)).reason,
    ).toBe(
      '7 of 8 cells are right, and the output has 8.\n- row 3, column 2: expected "3.5", got "35"',
    )
  })
})

describe('boxOverlap', () => {
  const [cat, dog] = [
    { label: 'cat', box: [0, 0, 2, 2] },
    { label: 'dog', box: [5, 5, 7, 7] },
  ]
  test.for([
    ['[1, 1, 3, 3]', [0, 0, 2, 2], 1 / 7],
    [[dog, cat], [cat, dog], 1],
    [[cat], [cat, dog], 0.5],
    [[cat, cat], [cat], 0.5],
    [{ ...cat, label: 'dog' }, cat, 0],
    [[], [cat], 0],
    [[cat], [], 0],
    [[], [], 1],
  ])('%j against %j is %d', scores(boxOverlap))
})

describe('matchAccuracy', () => {
  test.for([
    ['the cat sat', 'the cat sat', 1],
    ['the hat sat down', 'the cat sat', 2 / 4],
    ['a b c d e f', 'a', 1 / 6],
    ['', 'a b', 0],
    ['Hello, world', 'hello world', 1 / 2],
    ['Hello, it’s 1.5!', "hello it's 15", 2 / 3, { ignoreCase: true, ignorePunctuation: true }],
    ['今天天气', '今天天晴', 3 / 4],
  ])('%j against %j is %d', scores(matchAccuracy))

  test('has the fewest edits, and then the most right words, of all alignments', async () => {
    const every = ([a, ...as], [b, ...bs]) => {
      if (!a || !b) return [[[a, ...as, b, ...bs].filter(Boolean).length, 0]]
      const paired = every(as, bs).map(([edits, hits]) =>
        a === b ? [edits, hits + 1] : [edits + 1, hits],
      )
      const skipped = [...every(as, [b, ...bs]), ...every([a, ...as], bs)]
      return [...paired, ...skipped.map(([edits, hits]) => [edits + 1, hits])]
    }
    const words = fc.array(fc.constantFrom('a', 'b', 'c'), { minLength: 1, maxLength: 5 })
    const property = fc.asyncProperty(words, words, async (heard, said) => {
      const [[edits, hits]] = every(heard, said).sort((x, y) => x[0] - y[0] || y[1] - x[1])
      const { score } = await against(matchAccuracy(), heard.join(' '), said.join(' '))
      expect(score).toBe(hits / (hits + edits))
    })
    await fc.assert(property, { seed: 1, numRuns: 200 })
  })

  test('names its limit', async () => {
    expect(
      (await against(matchAccuracy(), 'a '.repeat(30_000), 'b '.repeat(30_000))).reason,
    ).toContain('25,000')
  })
})

describe('speakerTurns', () => {
  const call = 'Agent: How can I help?\nCustomer: My order\nis late.\nAgent: So sorry.'
  const timed = (...turns) => turns.map(([speaker, start, end]) => ({ speaker, start, end }))
  const meeting = timed(['A', 0, 6], ['B', 6, 10])
  test.for([
    [
      '[00:01] **Speaker 2:** how can I help\n[00:03] **Speaker 1:** My odor is late\n**Speaker 2:** So sorry',
      call,
      1,
    ],
    ['A: How can I help? My\nB: order is late.\nA: So sorry.', call, 9 / 10],
    ['A: How can I help? My order is late. So sorry.', call, 6 / 10],
    ['A: How can I help?\nB: My order is late.\nC: So sorry.', call, 8 / 10],
    [[{ speaker: 0, text: 'How can I help?' }], call, 4 / 10],
    [
      'Customer: How can I help?\nAgent: My order is late.\nCustomer: So sorry.',
      call,
      0,
      { matchNames: true },
    ],
    [call.toUpperCase(), call, 1, { matchNames: true }],
    ['How can I help?', call, 0],
    [{ segments: timed([2, 0, 5], [1, 5, 10]) }, meeting, 9 / 10],
    [timed([1, 0, 6], [2, 4, 9]), meeting, 7 / 10],
  ])('%j', scores(speakerTurns))
})

test.for([
  [ocrAccuracy, 'Total: 12'],
  [ocrAccuracy, {}],
  [tableExtraction, ''],
  [tableExtraction, [['']]],
  [boxOverlap, [5, 5, 2, 2]],
  [speakerTurns, 'Nobody is named.'],
])(
  '%o is errored when "expected" is %j, even if the output is the same',
  async ([make, expected]) => {
    expect(await against(make(), expected, expected)).toMatchObject({
      status: 'errored',
      reason: expect.stringContaining('"expected"'),
    })
  },
)
