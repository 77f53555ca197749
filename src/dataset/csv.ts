import { csvLayout, type LayoutHints } from './csv-layout.js'
import { csvRecords } from './csv-records.js'
import { fileError, lineAt } from './file-error.js'
import type { SourceRow } from './source-row.js'
import { tableRows } from './table.js'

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
  return tableRows(
    csvRecords(blankBefore(headerLine, text), file, dialect),
    file,
    dialect.delimiter,
  )
}

// Emptied, not removed, so that line numbers stay true.
function blankBefore(line: number, text: string): string {
  let start = 0
  for (let at = 1; at < line && start < text.length; at++)
    start = text.indexOf('\n', start) + 1 || text.length
  return start === 0 ? text : text.slice(0, start).replace(/[^\n]+/g, '') + text.slice(start)
}
