import { csvLayout, type LayoutHints } from './csv-layout.js'
import { type CsvRecord, csvRecords } from './csv-records.js'
import { fileError, lineAt } from './file-error.js'
import type { SourceRow } from './source-row.js'

const headerAdvice = 'If the header is on another line, pass headerLine.'

export function readCsv(source: string, file: string, hints: LayoutHints): SourceRow[] {
  // Excel's own way to name the delimiter.
  const [directive = '', declared] = /^"?sep=([^"\n])"?.*/i.exec(source) ?? []
  const text = blankBefore(
    hints.headerLine ?? 1,
    declared ? source.slice(directive.length) : source,
  )
  const conflict = /^<{7} .*\n[\s\S]*?^={7}$/m.exec(text)
  if (conflict) throw fileError(file, lineAt(text, conflict.index), 'resolve this merge conflict.')
  const delimiters = declared ? [declared] : hints.delimiters
  const { dialect, headerLine } = csvLayout(text, file, { ...hints, delimiters })
  const [header, ...records] = csvRecords(blankBefore(headerLine, text), file, dialect)
  if (!header) return []
  const names = namesOf(header, file)
  const width = names.findLastIndex((name) => name !== '') + 1
  // Files that were joined end to end repeat their header.
  const rows = records.filter(
    ({ cells }) => width === 1 || !names.every((name, i) => name === tidy(cells[i] ?? '')),
  )
  // pandas and R write row numbers under an empty heading.
  const numbered = names[0] === '' && rows.every(({ cells }) => /^\d+$/.test(cells[0] ?? ''))
  return rows.map(({ line, cells }) => {
    const stray = cells.findIndex((cell, i) => !names[i] && cell.trim() && !(numbered && i === 0))
    if (cells.length < width || stray >= names.length) {
      const counts = `this row has ${cells.length} cell${cells.length === 1 ? '' : 's'}, but the header on line ${header.line} has ${width}`
      const advice = `Quote a cell that holds ${JSON.stringify(dialect.delimiter)} or a line break.`
      throw fileError(file, line, `${counts}. ${advice} ${headerAdvice}`)
    }
    if (stray >= 0) {
      const cause = `column ${stray + 1} has a value, but no name on line ${header.line}.`
      throw fileError(file, line, `${cause} ${headerAdvice}`)
    }
    const entries = names.flatMap((name, i) => (name === '' ? [] : [[name, cells[i]]]))
    return { line, value: Object.fromEntries(entries) }
  })
}

// Emptied, not removed, so that line numbers stay true.
function blankBefore(line: number, text: string): string {
  if (line === 1) return text
  return text
    .split('\n')
    .fill('', 0, line - 1)
    .join('\n')
}

function namesOf({ cells, line }: CsvRecord, file: string): string[] {
  const names = cells.map(tidy)
  const twice = names.find((name, i) => name !== '' && names.indexOf(name) < i)
  if (twice === undefined) return names
  throw fileError(file, line, `two columns are named "${twice}". Rename one. ${headerAdvice}`)
}

function tidy(heading: string): string {
  return heading.normalize().replaceAll('\u200b', '').replace(/\s+/g, ' ').trim()
}
