import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { loadDataset } from '../../src/dataset/index.js'
import { writeDataset } from '../../src/dataset/write.js'
import { tempPath } from '../support/temp.js'

const fixture = (extension) =>
  new URL(`../../fixtures/datasets/support.${extension}`, import.meta.url)
const load = (name, content, options?) => {
  const path = tempPath(name)
  writeFileSync(path, content)
  return loadDataset(path, options)
}
const cells = (...given: Parameters<typeof load>) => load(...given).map(({ id, ...rest }) => rest)
const latin1 = (text) => Buffer.from(text, 'latin1')

test.for(['csv', 'tsv', 'json', 'jsonl', 'yaml'])(
  '%s gives the same rows and ids',
  async (type) => {
    const rows = await loadDataset(fixture(type))
    expect(rows).toEqual(loadDataset(fixture('csv').href))
    expect(rows[0]).toEqual({
      id: 'can-i-return-an-opened-0675fdc984',
      input: 'Can I return an opened item?',
      expected: 'Yes, within 30 days.',
      order: '007',
      note: '',
    })
  },
)

describe('files as people save them', () => {
  const clean = readFileSync(fixture('csv'), 'utf8')
  const tabs = readFileSync(fixture('tsv'), 'utf8')
  const utf16 = (text) => Buffer.from(text, 'utf16le')
  const semicolons = tabs.replace(/It can.*sorry\./, '"$&"').replaceAll('\t', ';')
  test.for(
    Object.entries({
      Excel: `\ufeff${semicolons.replaceAll('\n', '\r\n')}`,
      'sep line': `sep=;\n${semicolons}`,
      'UTF-16 with tabs': utf16(`\ufeff${tabs}`),
      'UTF-16 big-endian': utf16(`\ufeff${clean}`).swap16(),
      'UTF-16 with no mark': utf16(clean),
      'Windows-1252': latin1(clean.replace('€', '\x80').replace('’', '\x92')),
      'old Mac line ends': clean.replaceAll('\n', '\r'),
      'header case and spaces': clean.replace('input,expected', ' INPUT,Expected '),
      title: `Support cases\n${clean}`,
      'padded title': `Support cases,,,\n,,,\n${clean}`,
      'title with a comma': `Support cases, March\n\n${semicolons}`,
      'two-cell title': `Exported:,2024-03-01,,\n${clean}`,
      'blank rows': `\n${clean.replace('007,\n', '007,\n\n,,,\n')}\n \n`,
      'repeated header': `${clean}input,expected,order,note\n`,
    }),
  )('%s', ([, content]) => {
    expect(load('a.csv', content)).toEqual(loadDataset(fixture('csv')))
  })

  test.for([
    ['a, b\n1, "x, y"\n', [{ a: '1', b: 'x, y' }]],
    ['a,b\n 1,x \n', [{ a: ' 1', b: 'x ' }]],
    ['a,b,\n5" nail,"Hi" she said,\n', [{ a: '5" nail', b: '"Hi" she said' }]],
    [',a,b\n0,x,y\n', [{ a: 'x', b: 'y' }]],
    ['word\na; b\nc\n', [{ word: 'a; b' }, { word: 'c' }]],
    ['My cases\ninput\nhi\n', [{ input: 'hi' }]],
    ['Cases\ncity;land\nOslo;1,5\n', [{ city: 'Oslo', land: '1,5' }]],
    [
      'a,b\nx;y;z,1\nx;y;z,2\n',
      [
        { a: 'x;y;z', b: '1' },
        { a: 'x;y;z', b: '2' },
      ],
    ],
  ])('%j', ([content, rows]) => {
    expect(cells('a.csv', content)).toEqual(rows)
  })

  test('options say what cannot be detected', () => {
    const bytes = latin1('x~y\nq~a\n\xcf\xf0\xe8\xe2\xe5\xf2~1\n')
    const options = { encoding: 'windows-1251', delimiter: '~', headerLine: 2, format: 'csv' }
    expect(cells('a.txt', bytes, options)).toEqual([{ q: 'Привет', a: '1' }])
  })

  test.for([
    ['a.json', '{"a":1}\n{"a":2}\n'],
    ['a.json', '{"version":1,"tags":[],"rows":[{"a":1},{"a":2}]}'],
    ['a.jsonl', '[{"a":1},\n{"a":2}]'],
    ['a.yml', 'tests:\n- a: 1\n- a: 2\n'],
    ['a.YAML', '---\na: 1\n---\na: 2\n---\n'],
  ])('%s holding %j', ([name, content]) => {
    expect(cells(name, content)).toEqual([{ a: 1 }, { a: 2 }])
  })

  test('values are kept whole', () => {
    const kept = [{ n: '12345678901234567891', zero: 0, no: false, empty: '' }]
    expect(cells('a.jsonl', '{"n":12345678901234567891,"zero":0,"no":false,"empty":""}')).toEqual(
      kept,
    )
    expect(cells('a.yaml', "- { n: 12345678901234567891, zero: 0, no: false, empty: '' }")).toEqual(
      kept,
    )
    expect(cells('a.yaml', '- { zip: 007, answer: no }')).toEqual([{ zip: '007', answer: 'no' }])
    expect(Object.keys(load('a.csv', '__proto__,b\n1,2')[0])).toEqual(['id', '__proto__', 'b'])
  })

  test('YAML defaults merge into any number of rows', () => {
    const rows = Array.from({ length: 200 }, (_, n) => `- { <<: *d, n: ${n} }`)
    const loaded = cells('a.yaml', `defaults: &d { lang: en }\nrows:\n${rows.join('\n')}`)
    expect(loaded[199]).toEqual({ lang: 'en', n: 199 })
  })
})

test.for([
  ['a.csv', '', /a\.csv: the dataset has no rows/],
  ['a.csv', 'a,b\n,\n', /no rows/],
  ['a.json', '[]', /no rows/],
  ['a.yaml', '# later\n', /no rows/],
  ['a.csv', 'a,b\n"1\n2",3\n4,5,6\n', /a\.csv, line 4: this row has 3 cells/],
  ['a.csv', 'a,b\n1,2\n3\n', /line 3: this row has 1 cell,/],
  ['a.csv', 'a,b\nx,y,z\nu,v,w\n', /line 2: this row has 3 cells/],
  ['a.csv', 'text\nHello, world\nHi, there\n', /line 2: this row has 2 cells/],
  ['a.csv', 'Title\n2023;2024\n1;2\n', /line 2: .*headerLine/],
  ['a.csv', 'a,b\n1,2\n3,"open\n4,5\n', /line 3: a quoted cell is not closed/],
  ['a.csv', 'a,b\n3,"open\n4,"five"\n', /line 2: a quoted cell is not closed/],
  ['a.csv', 'a,a\n1,2\n', /line 1: two columns are named "a"/],
  ['a.csv', 'a,,c\n1,2,3\n', /line 2: column 2 has a value/],
  ['a.csv', 'a\n<<<<<<< HEAD\nx\n=======\ny\n>>>>>>> b\n', /line 2: resolve this merge/],
  ['a.csv', 'id,a\nx,1\nx,2\n', /line 3: the id "x" is also on line 2/],
  ['a.csv', latin1('a\n\xcf\xf0\xe8\xe2\xe5\xf2\n'), /line 2: this is not UTF-8/],
  ['a.csv', latin1('a\n\x83\x55\x83\x42\n'), /line 2: this is not UTF-8/],
  ['a.csv', latin1('a\ncaf\x8e\n'), /line 2: this is not UTF-8/],
  ['a.csv', latin1('a\ncaf\xc3\xa9\ncaf\xe9\n'), /line 3: this is not valid utf-8/],
  ['a.csv', 'PK\x03\x04', /workbook/],
  ['a.csv', latin1('\x1f\x8b\x08'), /gzip/],
  ['a.csv', 'version https://git-lfs.github.com/spec/v1\n', /git lfs pull/],
  ['a.csv', '```\na\n```\n', /line 1: remove the Markdown fence/],
  ['a.jsonl', '{"a":1}\n\n{"a":\n', /line 3: this is not valid JSON/],
  ['a.json', '[\n{"a":true},\n{"a":NaN},\n{"a":1}\n]', /line 3: this is not valid JSON/],
  ['a.json', '{"x":[1],\n"rows":[\n{"a":[1,2]},\n"text"]}', /line 4: a row is an object/],
  ['a.json', '{"a":1}', /expected a list of rows/],
  ['a.json', '[\n{"a":1},\n]', /line 3: .*trailing comma/],
  ['a.jsonl', '{"a":1},\n{"a":2}', /line 1: .*trailing comma/],
  ['a.jsonl', '{"a":1}\n// note\n', /line 2: .*no comments/],
  ['a.yaml', '- a: 1\n\tb: 2\n', /line 2: .*not tabs/],
  ['a.yaml', '- a:\u00a0x\n  b: 2\n', /line 1: .*no-break space/],
  ['a.csv', Buffer.from('a\n\xd0\xee\xe2\xe5\n', 'latin1'), /line 2: .*UTF-8.*encoding: /],
  ['a.yaml', '- a: 1\n- a: 1\n  a: 2\n', /line 3: this is not valid YAML/],
  ['a.yaml', '- a: 1\n- text\n', /line 2: a row is an object/],
  ['a.yaml', '- &a { b: *a }\n', /line 1: this row contains itself/],
  ['a.txt', 'a\n1\n', /Pass format/],
])('%s holding %j is an error', ([name, content, message]) => {
  expect(() => load(name, content)).toThrow(message)
})

test('a wrong path or option is an error', () => {
  expect(() => loadDataset('absent.csv')).toThrow(/absent\.csv: there is no such file/)
  expect(() => loadDataset('http://localhost/a.csv')).toThrow(/local file/)
  expect(() => loadDataset(fixture('csv'), { colums: {} })).toThrow(/unknown option "colums"/)
  expect(() => loadDataset(fixture('csv'), { schema: {} })).toThrow(/Standard Schema/)
})

describe('columns and schema', () => {
  test('columns rename, whatever the spelling, and reach nested fields', () => {
    const columns = { input: 'Question', expected: 'best_answer' }
    expect(cells('a.csv', 'QUESTION,Best Answer,Type,input\nq,a,t,x', { columns })).toEqual([
      { input: 'q', expected: 'a', Type: 't' },
    ])
    const nested = { columns: { input: 'vars.turns.0' } }
    expect(load('a.jsonl', '{"vars":{"turns":["hi"]}}', nested)[0].input).toBe('hi')
    expect(() => load('a.csv', 'Question,b\n1,2', { columns })).toThrow(
      'no column "best_answer". The columns are "Question", "b".',
    )
  })

  test('a schema converts, and changes no id', () => {
    const schema = z.strictObject({ maxWords: z.coerce.number() })
    const [plain] = load('a.csv', 'Max Words\n007')
    expect(load('a.csv', 'Max Words\n007', { schema })).toEqual([{ id: plain.id, maxWords: 7 }])
    expect(() => load('a.csv', 'Max Words\n1\nx\n\ny', { schema })).toThrow(
      /rejects 2 of 3 rows:\n {2}line 3: maxWords: .*\n {2}line 5: /,
    )
    const slow = schema.refine(async () => true)
    expect(() => load('a.csv', 'maxWords\n1', { schema: slow })).toThrow(/asynchronous/)
  })
})

describe('ids', () => {
  const idsOf = (rows) => load('a.json', JSON.stringify(rows)).map(({ id }) => id)

  test('own ids are used, as text, and a blank one is derived', () => {
    expect(idsOf([{ ID: 0 }, { id: 'b' }, { id: '', input: '你好' }])).toEqual([
      '0',
      'b',
      expect.stringMatching(/^你好-[0-9a-f]{10}$/),
    ])
  })

  test('adding or moving a row changes no other id', () => {
    const row = fc.record({ input: fc.string({ unit: 'grapheme' }), n: fc.nat(1) })
    fc.assert(
      fc.property(fc.array(row, { minLength: 1 }), row, (rows, added) => {
        const after = idsOf([added, ...rows.toReversed()])
        expect(after).toEqual(expect.arrayContaining(idsOf(rows)))
        expect(new Set(after).size).toBe(rows.length + 1)
      }),
      { seed: 1, numRuns: 50 },
    )
  })

  const long = 'The very same long opening words, again and again, and then'
  const rows = load('a.csv', `input\n"${long} a"\n"${long} b"\n"${long} b"\n`)
  test.for(rows)('$id', ({ id }, { task }) => {
    expect(task.name).toContain(id)
    expect(rows.filter((row) => row.id === id)).toHaveLength(1)
  })

  test('own ids that Vitest would cut to one title are an error, with a fix that works', () => {
    const content = `id\n"${long} a"\n"${long} b"\n`
    expect(() => load('a.csv', content)).toThrow(/line 3: Vitest cuts the id/)
    expect(load('a.csv', content, { columns: { label: 'id' } })[1].label).toBe(`${long} b`)
  })
})

describe('writeDataset', () => {
  test.for(['jsonl', 'json', 'yaml'])('%s reads back as written', (type) => {
    const path = tempPath(`new/a.${type}`)
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('007', 'a\r\nb', ' x\n'))
    fc.assert(
      fc.property(text, (input) => {
        const rows = [{ id: 'a', input, metadata: { tags: [1, null, false] } }]
        writeDataset(path, rows)
        expect(loadDataset(path)).toEqual(rows)
      }),
      { seed: 1, numRuns: 60 },
    )
    expect(readdirSync(dirname(path))).toEqual([`a.${type}`])
  })

  test('another format is an error', () => {
    expect(() => writeDataset(tempPath('a.csv'), [])).toThrow(/\.jsonl, \.json or \.yaml/)
  })
})

test('a title with a comma, as wide as the header, is no header', async () => {
  expect(await load('a.csv', 'Support cases, v2\ninput,expected\na,b\n')).toMatchObject([
    { input: 'a', expected: 'b' },
  ])
})
