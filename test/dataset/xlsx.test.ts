import { writeFileSync } from 'node:fs'
import * as XLSX from '@e965/xlsx'
import { expect, test } from 'vitest'
import { loadDataset } from '../../src/dataset/index.js'
import { tempPath } from '../support/temp.js'

const saved = (content, name = 'cases.xlsx') => {
  const path = tempPath(name)
  writeFileSync(path, content)
  return path
}

function workbook(sheets, change = () => {}) {
  const book = XLSX.utils.book_new()
  for (const [name, rows] of Object.entries(sheets))
    XLSX.utils.book_append_sheet(book, XLSX.utils.aoa_to_sheet(rows), name)
  change(book)
  return XLSX.write(book, { type: 'buffer', bookType: 'xlsx', compression: true })
}

/** A workbook whose sheet has this XML after its header row, as other programs write it. */
function withXml(rows, after = '') {
  const zip = XLSX.CFB.read(workbook({ Cases: [['input', 'expected']] }), { type: 'buffer' })
  const part = XLSX.CFB.find(zip, '/xl/worksheets/sheet1.xml')
  const xml = Buffer.from(part.content)
    .toString()
    .replace('</sheetData>', `${rows}</sheetData>${after}`)
  XLSX.CFB.utils.cfb_add(zip, '/xl/worksheets/sheet1.xml', Buffer.from(xml))
  return XLSX.CFB.write(zip, { type: 'buffer', fileType: 'zip', compression: true })
}

const second = (cell) =>
  withXml(`<row r="2"><c r="A2" t="inlineStr"><is><t>q</t></is></c>${cell}</row>`)
const values = (bytes, options) => loadDataset(saved(bytes), options).map(({ id, ...row }) => row)

test('cells are text, as Excel shows them', () => {
  const cells = [
    [{ t: 'n', v: 7, z: '000' }, '007'],
    [{ t: 'n', v: 0.256, z: '0.0%' }, '25.6%'],
    [{ t: 'n', v: 1234.5, z: '"$"#,##0.00_)' }, '$1,234.50'],
    [{ t: 'n', v: 45352, z: 'yyyy-mm-dd' }, '2024-03-01'],
    [{ t: 'n', v: 45352, z: 'm/d/yy' }, '3/1/2024'],
    [{ t: 'n', v: 0.75, z: 'h:mm' }, '18:00'],
    [{ t: 'n', v: 3, f: '1+2' }, '3'],
    [0.1 + 0.2, '0.3'],
    [4006381333931, '4006381333931'],
    [false, 'FALSE'],
    [' é 猫\r\nb <&>', ' é 猫\nb <&>'],
    [null, ''],
  ]
  const rows = values(
    workbook({ Cases: [['input', 'expected'], ...cells.map(([cell]) => ['q', cell])] }),
  )
  expect(rows.map(({ expected }) => expected)).toEqual(cells.map(([, text]) => text))
})

test('a table below a title and off the corner has the rows and ids of the same CSV', () => {
  const sheet = [
    [null, 'Support cases'],
    [],
    [null, 'Input', 'Expected'],
    [null, 'a', 1],
    [],
    [null, 'b'],
  ]
  expect(loadDataset(saved(workbook({ Cases: sheet })))).toEqual(
    loadDataset(saved('input,expected\na,1\nb,\n', 'cases.csv')),
  )
})

test('the sheet is the one named, or the first visible table', () => {
  const table = (text) => [
    ['input', 'expected'],
    [text, 'x'],
  ]
  const sheets = {
    Old: table('old'),
    Empty: [],
    Notes: [['Read me'], ['Fill in.']],
    A: table('a'),
    B: table('b'),
  }
  const bytes = workbook(sheets, (book) => XLSX.utils.book_set_sheet_visibility(book, 0, 1))
  const inputs = [undefined, 'b', 1].map((sheet) => values(bytes, { sheet })[0].input)
  expect(inputs).toEqual(['a', 'b', 'old'])
  expect(() => values(bytes, { sheet: 'C' })).toThrow('no sheet "C". The sheets are "Old", "Empty"')
  expect(() => values(bytes, { sheet: 'Empty' })).toThrow('sheet "Empty": the dataset has no rows')
})

test('a totals row is no case, but a case may be called Total', () => {
  const rows = [
    ['input', 'expected', 'weight'],
    ['a', 'x', 1],
    ['b', 'y', 2],
  ]
  expect(values(workbook({ Cases: [...rows, ['Total', null, 3]] }))).toHaveLength(2)
  expect(values(workbook({ Cases: [...rows, ['Total', 5, 3]] }))).toHaveLength(3)
})

test('a merged cell is in every row that it covers, and adds no row', () => {
  const sheet = [['Cases'], ['topic', 'input'], ['billing', 'a'], [null, 'b'], [], [null, 'c']]
  const bytes = workbook({ Cases: sheet }, ({ Sheets }) => {
    Sheets.Cases['!merges'] = ['A1:B1', 'A3:A5'].map(XLSX.utils.decode_range)
  })
  expect(values(bytes).map(({ topic }) => topic)).toEqual(['billing', 'billing', ''])
})

test.for([
  ['<c r="B2"><f>1+2</f></c>', /cell B2 is a formula with no saved value/],
  ['<c r="B2"><f>1+2</f><v></v></c>', /cell B2 is a formula with no saved value/],
  ['<c r="B2"><f>1+2</f><v /></c>', /cell B2 is a formula with no saved value/],
  ['<c r="B2" t="str"><f>A2</f></c>', /cell B2 is a formula with no saved value/],
  [
    '<c r="B2" t="e"><f>1/0</f><v>#DIV/0!</v></c>',
    /sheet "Cases": cell B2 shows the error #DIV\/0!/,
  ],
  ['<c r="XFD2"><v>1</v></c>', /column 16384 has a value, but no name/],
])('%s is an error, not an empty cell', ([cell, message]) => {
  expect(() => values(second(cell))).toThrow(message)
})

test("a writer's stand-in 0 for a formula is not its value", () => {
  const zip = XLSX.CFB.read(second('<c r="B2"><f>1+2</f><v>0</v></c>'), { type: 'buffer' })
  const index = Buffer.from(XLSX.CFB.find(zip, '/xl/workbook.xml').content).toString()
  const marked = index.replace('</sheets>', '</sheets><calcPr fullCalcOnLoad="1"/>')
  XLSX.CFB.utils.cfb_add(zip, '/xl/workbook.xml', Buffer.from(marked))
  expect(() => values(XLSX.CFB.write(zip, { type: 'buffer', fileType: 'zip' }))).toThrow(
    'no saved value',
  )
  expect(values(second('<c r="B2"><f>1-1</f><v>0</v></c>'))[0].expected).toBe('0')
})

test('a formula that gives empty text is an empty cell', () => {
  expect(values(second('<c r="B2" t="str"><f>""</f><v></v></c>'))).toEqual([
    { input: 'q', expected: '' },
  ])
})

test('a range as large as the sheet costs nothing', () => {
  const all = 'ref="A2:XFD1048576"'
  const after = `<mergeCells><mergeCell ${all}/></mergeCells><hyperlinks><hyperlink ${all} location="A1"/></hyperlinks>`
  const bytes = withXml(
    '<row r="2"><c r="A2"><v>1</v></c></row><row r="1048576"><c r="A1048576" s="0"/></row>',
    after,
  )
  expect(values(bytes)).toEqual([{ input: '1', expected: '1' }])
})

test('what is no workbook says what it is', () => {
  const whole = workbook({ Cases: [['input'], ['a']] })
  expect(() => values(whole.subarray(0, 900))).toThrow('damaged or cut short')
  expect(() => values('input\na\n')).toThrow('not an .xlsx workbook')
  expect(() => values(Buffer.from('d0cf11e0', 'hex'))).toThrow('has a password')
})
