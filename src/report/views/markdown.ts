import { markdownText } from '../../run/markdown-text.js'
import { printable } from '../../run/printable.js'
import type { Verdict } from '../gate/verdict.js'
import { editViews } from './edit-view.js'
import { counted } from './measure-text.js'
import { oneLine, type Sections, sectionsOf, type Table } from './sections.js'
import type { SuiteView, WorseView } from './suite-view.js'

export interface MarkdownOptions {
  /** For a comment, which is read at a glance: short lists, and one screen in all. */
  brief?: boolean
  /** Where the whole report is. */
  link?: string
}

const briefLines = 79

/** Everything is cut, each part to the same number of rows, until the whole fits in `maxBytes`. */
export function markdownOf(
  verdict: Verdict,
  maxBytes = Number.POSITIVE_INFINITY,
  { brief, link }: MarkdownOptions = {},
): string {
  const sections = sectionsOf(verdict)
  const { passed, base, warnings } = verdict
  const doubtful = passed && warnings.length > 0
  const mark = doubtful ? '⚠️' : passed ? '✅' : '❌'
  const against = base ? ` against ${text(base)}` : ''
  const doubts = doubtful ? `, with ${counted(warnings.length, 'warning')}` : ''
  const report = link ? ` [Open the full report](<${new URL(link).href}>)` : ''
  const head = `## ${mark} frozen-eval: ${sections.headline.toLowerCase()}${against}${doubts}`
  for (let limit = brief ? 8 : 200; ; limit = Math.floor(limit / 2)) {
    const blocks = [
      head,
      cut(warnings, Math.max(1, limit), (warning) => `- ⚠️ ${markdownText(oneLine(warning, 500))}`),
      `Tests: ${sections.counts}.${report}`,
      ...body(verdict, sections, limit),
    ]
    const whole = `${blocks.filter(Boolean).join('\n\n')}\n`
    const short = !brief || limit <= 2 || whole.split('\n').length < briefLines
    if (limit === 0 || (short && Buffer.byteLength(whole) <= maxBytes)) return whole
  }
}

const text = (value: string): string => markdownText(oneLine(value))

// Words alone can be no markup.
const label = (value: string): string => (/^[A-Za-z][A-Za-z ]*$/.test(value) ? value : text(value))

function cut<Item>(items: Item[], limit: number, line: (item: Item) => string, gap = '\n'): string {
  const more = items.length > limit ? `\n\nAnd ${items.length - limit} more.` : ''
  return (items.slice(0, limit).map(line).join(gap) + more).trimStart()
}

function body(
  verdict: Verdict,
  { misses, problems, suites, worst, tables }: Sections,
  limit: number,
): string[] {
  const { shown, more } = editViews(verdict.edits, Math.min(60, 2 * limit))
  const edits = shown.map(
    ({ where, scope, lines }) => `${label(where)}, ${scope}\n${fenced(lines.join('\n'))}`,
  )
  return [
    ...(edits.length > 0 ? ['### What changed', ...edits] : []),
    more > 0 ? `And ${counted(more, 'more change')}.` : '',
    misses
      ? `### No recording, in ${counted(misses.count, 'test')}\n\n${fenced(misses.text, 'text')}`
      : '',
    problems.rows.length > 0 ? `### Problems\n\n${listOf(problems, limit)}` : '',
    cut(suites, Math.max(limit, limit && 4), (suite) => suiteSection(suite, limit), '\n\n'),
    worst.length > 0 ? `### Rows that fell most\n\n${tableOf(worseTable(worst), limit)}` : '',
    ...tables.map((table) => section(table, limit)),
  ]
}

/** In a fence that the text cannot close, nothing is markup, a link or a mention. */
function fenced(content: string, language = 'diff'): string {
  const longest = (content.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2)
  const fence = '`'.repeat(longest + 1)
  return `${fence}${language}\n${printable(content)}\n${fence}`
}

function cellsOf(row: string[], own: number[]): string[] {
  return row.map((cell, i) =>
    own.includes(i)
      ? cell.replaceAll('$', '\\$').replace(/^worse$/, '**worse**')
      : i === 0
        ? label(cell)
        : text(cell),
  )
}

function tableOf({ head = [], rows, own }: Table, limit: number): string {
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`
  const top = [head, head.map(() => '---')].map(line).join('\n')
  return `${top}\n${limit > 0 ? '' : '\n'}${cut(rows, 2 * limit, (row) => line(cellsOf(row, own)))}`
}

/** A row with no first cell belongs to the one above. */
function listOf({ rows, own }: Table, limit: number): string {
  return cut(
    rows,
    limit,
    (row) => `${row[0] ? '' : '  '}- ${cellsOf(row, own).filter(Boolean).join(': ')}`,
  )
}

function suiteSection({ name, summary, table, blindSpot }: SuiteView, limit: number): string {
  if (table.rows.length === 0) return `### ${text(name)}: ${summary}`
  const unseen = blindSpot ? `\n\n${label(blindSpot.name)}: ${blindSpot.text}` : ''
  return `### ${text(name)}: ${summary}\n\n${tableOf(table, limit)}${unseen}`
}

function worseTable(worst: WorseView[]): Table {
  return {
    title: '',
    head: ['Row', 'Input', 'Base', 'Now', 'Why'],
    rows: worst.map(({ title, input, before, after, why }) => [
      title,
      input === title ? '' : input,
      before,
      after,
      why,
    ]),
    own: [],
  }
}

function section(table: Table, limit: number): string {
  const { title, head, rows } = table
  if (head) return `### ${title}\n\n${tableOf(table, limit)}`
  return rows.length > 5
    ? `<details><summary>${title}</summary>\n\n${listOf(table, limit)}\n\n</details>`
    : `### ${title}\n\n${listOf(table, limit)}`
}
