import { markdownText } from '../../run/markdown-text.js'
import type { Verdict } from '../gate/gate.js'
import { oneLine, sectionsOf, type Table } from './sections.js'

/** Tables are cut, each by the same number of rows, until the whole fits in `maxBytes`. */
export function markdownOf(verdict: Verdict, maxBytes = Number.POSITIVE_INFINITY): string {
  const { headline, counts, tables } = sectionsOf(verdict)
  const against = verdict.base ? ` against ${markdownText(oneLine(verdict.base))}` : ''
  const head = `## ${verdict.passed ? '✅' : '❌'} frozen-eval: ${headline.toLowerCase()}${against}\n\nTests: ${counts}.`
  for (let limit = 200; ; limit = Math.floor(limit / 2)) {
    const text = `${[head, ...tables.map((table) => section(table, limit))].join('\n\n')}\n`
    if (limit === 0 || Buffer.byteLength(text) <= maxBytes) return text
  }
}

function section({ title, head, rows, own }: Table, limit: number): string {
  const cells = rows
    .slice(0, limit)
    .map((row) =>
      row.map((cell, i) =>
        own.includes(i) ? cell.replaceAll('$', '\\$') : markdownText(oneLine(cell)),
      ),
    )
  const lines = head
    ? [head, head.map(() => '---'), ...cells].map((row) => `| ${row.join(' | ')} |`)
    : cells.map((row) => `- ${row.filter(Boolean).join(': ')}`)
  const more = rows.length > limit ? `\n\nAnd ${rows.length - limit} more.` : ''
  const body = lines.join('\n') + more
  return rows.length > 10 && !head && !title.startsWith('Problems')
    ? `<details><summary>${title}</summary>\n\n${body}\n\n</details>`
    : `### ${title}\n\n${body}`
}
