import { csvRecords } from '../../dataset/csv-records.js'
import { fields } from '../../providers/fields.js'
import { FrozenEvalError } from '../../run/error.js'

/** A table as rows of cells, the header first, from any of the forms that models write one in. */
export function rowsIn(data: unknown): unknown[][] | undefined {
  const rows = typeof data === 'string' ? rowsInText(data) : rowsInData(data)
  return rows?.some((row) => row.length > 0) ? rows : undefined
}

function rowsInData(data: unknown): unknown[][] | undefined {
  if (!Array.isArray(data)) {
    const { header, headers = header, columns = headers, rows } = fields(data)
    if (!Array.isArray(rows)) return undefined
    const apart = Array.isArray(columns) && rows.every(Array.isArray)
    return rowsInData(apart ? [columns, ...rows] : rows)
  }
  if (data.every(Array.isArray)) return data
  if (!data.every((row) => fields(row) === row)) return undefined
  const names = [...new Set(data.flatMap(Object.keys))]
  return [names, ...data.map((row) => names.map((name) => row[name]))]
}

function rowsInText(text: string): unknown[][] | undefined {
  const lines = text.trim().split(/\r?\n/)
  if (/<table\b/i.test(text)) return htmlRows(text)
  const rule = lines.findIndex((line) => line.includes('|') && /^[\s|:]*-[\s|:-]*$/.test(line))
  if (rule > 0) {
    const end = lines.findIndex((line, i) => i > rule && !line.includes('|'))
    return [lines[rule - 1] ?? '', ...lines.slice(rule + 1, end < 0 ? undefined : end)].map(
      markdownCells,
    )
  }
  const delimiter = ['\t', '|', ',', ';'].find((one) => lines[0]?.includes(one))
  if (delimiter === '|') return lines.map(markdownCells)
  if (!delimiter) return undefined
  try {
    return csvRecords(lines.join('\n'), 'table', { delimiter, trim: delimiter !== '\t' }).map(
      ({ cells }) => cells,
    )
  } catch (error) {
    if (error instanceof FrozenEvalError) return undefined
    throw error
  }
}

function markdownCells(line: string): string[] {
  return line
    .trim()
    .replace(/^\||(?<!\\)\|$/g, '')
    .split(/(?<!\\)\|/)
    .map((cell) => cell.replaceAll('\\|', '|').replace(/^\s*\*\*(.+)\*\*\s*$/, '$1'))
}

const entities: Record<string, string> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  nbsp: ' ',
}

/** Cells in the order written. One that spans rows or columns counts once. */
function htmlRows(html: string): string[][] {
  const cellText = (cell: string): string =>
    cell
      .replace(/<\/t[dhr]>[\s\S]*/i, '')
      .replace(/<br\b[^<>]*>/gi, ' ')
      .replace(/<\/?[a-z][^<>]*>/gi, '')
      .replace(/&(?:#(\d{1,5}|x[\da-f]{1,4})|([a-z]+));/gi, (whole, code?: string, name = '') =>
        code
          ? String.fromCodePoint(Number(`0${code}`))
          : Object.hasOwn(entities, name)
            ? (entities[name] as string)
            : whole,
      )
  const [table = ''] = html.split(/<\/table>/i)
  const rows = table.split(/<tr\b[^<>]*>/i).slice(1)
  return rows.map((row) =>
    row
      .split(/<t[dh]\b[^<>]*>/i)
      .slice(1)
      .map(cellText),
  )
}
