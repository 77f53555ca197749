import { fileError, lineAt } from './file-error.js'
import { nestingLimit, tooDeep } from './nesting.js'

const megabyte = 1024 * 1024

/** Every worker holds the rows, so a file within these loads in a 512 MB heap. */
export const limits = {
  bytes: 64 * megabyte,
  /** Its parser needs far more memory than the others. */
  yamlBytes: 8 * megabyte,
  yamlValues: 400_000,
  rows: 200_000,
  /** As many as Excel has. */
  columns: 16_384,
  cells: 3_000_000,
  workbookCells: 1_000_000,
}

export function overLimit(file: string, what: string, limit: number, unit: string): Error {
  const amount = (unit === 'MB' ? limit / megabyte : limit).toLocaleString('en')
  const advice = 'Split the file, or keep a sample of its rows.'
  return fileError(file, undefined, `${what} over the limit of ${amount} ${unit}. ${advice}`)
}

export function checkCounts(file: string, rows: number, cells = 0): void {
  if (rows > limits.rows) throw overLimit(file, 'the dataset is', limits.rows, 'rows')
  if (cells > limits.cells) throw overLimit(file, 'the dataset is', limits.cells, 'values')
}

/** Measures JSON before it is parsed, when its values would already fill the heap. */
export function checkJsonSize(text: string, file: string): void {
  let [depth, values, quoted] = [0, 0, false]
  for (let i = 0; i < text.length; i++) {
    const char = text[i]
    if (quoted) {
      if (char === '\\') i++
      else if (char === '"' || char === '\n') quoted = false
    } else if (char === '"') quoted = true
    else if (char === ',') values++
    else if (char === ']' || char === '}') depth--
    else if (char === '[' || char === '{') {
      values++
      if (++depth > nestingLimit) throw fileError(file, lineAt(text, i), `this row ${tooDeep}`)
    }
  }
  checkCounts(file, 0, values)
}
