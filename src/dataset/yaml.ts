import type { Document, Node } from 'yaml'
import { messageOf } from '../run/error.js'
import { fileError } from './file-error.js'
import { yamlLibrary } from './format.js'
import { limits, overLimit } from './limits.js'
import { tooDeep } from './nesting.js'
import { losesDigits, rowsKey, type SourceRow, sourceRow } from './source-row.js'

/** One list of rows, or several documents that are each a row or a list. */
export function readYaml(text: string, file: string): SourceRow[] {
  checkSize(text, file)
  const { LineCounter, parseAllDocuments, isSeq } = yamlLibrary()
  const lineCounter = new LineCounter()
  const lineOf = (offset = 0): number => lineCounter.linePos(offset).line
  const documents = parseAllDocuments(text, { lineCounter, merge: true, prettyErrors: false })
    .map((document) => {
      const [problem] = [...document.errors, ...document.warnings]
      if (problem) {
        const line = lineOf(problem.pos[0])
        if (problem.code === 'RESOURCE_EXHAUSTION')
          throw fileError(file, line, `this row ${tooDeep}`)
        const cause = unseenSlip(text.split('\n')[line - 1] ?? '') ?? problem.message
        throw fileError(file, line, `this is not valid YAML (${cause}).`)
      }
      return { document, value: contentOf(document, file) }
    })
    .filter(({ value }) => value !== null)
  return documents.flatMap(({ document, value }) => {
    const start = document.contents?.range[0]
    if (!Array.isArray(value) && documents.length > 1) return sourceRow(file, lineOf(start), value)
    const key = Array.isArray(value) ? undefined : rowsKey(file, value)
    const rows = (key === undefined ? value : (value as Record<string, unknown>)[key]) as unknown[]
    const list = key === undefined ? document.contents : document.get(key)
    const nodes = isSeq(list) ? (list.items as Node[]) : []
    return rows.map((row, i) => sourceRow(file, lineOf(nodes[i]?.range?.[0] ?? start), row))
  })
}

function checkSize(text: string, file: string): void {
  const { Lexer, CST } = yamlLibrary()
  let values = 0
  for (const token of new Lexer().lex(text)) {
    const opens = token === CST.SCALAR || /^["'[{*]|^-$/.test(token)
    if (opens && ++values > limits.yamlValues)
      throw overLimit(file, 'as YAML, the dataset is', limits.yamlValues, 'keys and values')
  }
}

// The parser names what follows from these, and an editor shows both as spaces.
function unseenSlip(line: string): string | undefined {
  if (/^ *\t/.test(line)) return 'indent with spaces, not tabs'
  return /(?:^ *-?|:)\u00a0/.test(line)
    ? 'a no-break space stands where a space belongs'
    : undefined
}

function contentOf(document: Document, file: string): unknown {
  yamlLibrary().visit(document, {
    Scalar(_key, node) {
      if (typeof node.value === 'number' && losesDigits(node.source ?? '')) node.value = node.source
    },
  })
  try {
    // The default of 100 would refuse defaults that are merged into every row.
    return document.toJS({ maxAliasCount: 100_000 })
  } catch (error) {
    throw fileError(file, undefined, `this is not valid YAML (${messageOf(error)}).`)
  }
}
