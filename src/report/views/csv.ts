import { figuresOf } from '../results/figures.js'
import type { Results, TestResult } from '../results/results.js'
import { reasonOf } from '../suites/reason.js'

type Value = string | number | undefined

/**
 * A row for each test that ran with a cassette, a mock or a score, so one for each case and variant
 * of a suite, and a column for each metric. It starts with a BOM, by which Excel knows UTF-8.
 */
export function csvOf({ tests }: Pick<Results, 'tests'>): string {
  const ran = tests.filter(
    ({ status, runs, row }) => status !== 'skipped' && (runs.length > 0 || row),
  )
  const groups = [...new Set(ran.flatMap(({ row }) => Object.keys(row?.groups ?? {})))]
  const metrics = [...new Set(ran.flatMap((test) => recordsOf(test).map(({ name }) => name)))]
  const before = ['file', 'project', 'suite', 'case', 'variant']
  const after = ['costUsd', 'tokens', 'latencyMs', 'input', 'output', 'reason']
  const labelled = ran.some(({ row }) => row?.label)
  const outcome = ['status', 'passRate', ...(labelled ? ['expectedLabel', 'givenLabel'] : [])]
  const taken = new Set([...before, ...outcome, ...after])
  const free = (kind: string) => (name: string) => {
    const head = taken.has(name) ? `${name} (${kind})` : name
    taken.add(head)
    return head
  }
  const scoreHeads = metrics.map(free('metric'))
  const head = [...before, ...groups.map(free('group')), ...outcome, ...scoreHeads, ...after]
  const rows = ran.map((test): Value[] => {
    const { row, titles, runs, trials } = test
    const { passed, scores, costUsd, tokens, durationMs } = figuresOf(test)
    const spend = row?.broken ? [undefined, undefined, undefined] : [costUsd, tokens, durationMs]
    const label = [
      row?.label?.expected,
      row?.label?.given.map((one) => one ?? '(other)').join(' | '),
    ]
    return [
      test.file,
      test.project,
      row?.suite ?? titles.slice(0, -1).join(' > '),
      row?.id ?? titles.at(-1),
      row?.variant,
      ...groups.map((column) => own(row?.groups, column)),
      row?.broken ? 'errored' : passed ? 'passed' : 'failed',
      row?.broken ? undefined : trials ? trials.passed / trials.count : Number(passed),
      ...(labelled ? label : []),
      ...metrics.map((name) => own(scores, name)),
      ...spend,
      runs.find(({ input }) => input !== undefined)?.input,
      runs.find(({ output }) => output !== undefined)?.output,
      passed ? undefined : reasonOf(recordsOf(test), test.tolerated ?? test.errors[0]),
    ]
  })
  return `\uFEFF${[head, ...rows].map((cells) => `${cells.map(field).join(',')}\r\n`).join('')}`
}

function recordsOf({ runs }: TestResult) {
  return runs.flatMap((run) => run.metrics)
}

function own<Item>(record: Record<string, Item> | undefined, key: string): Item | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined
}

// Quotes do not stop a spreadsheet from running a formula, or from making 7 of 007 or a date of 1-2.
const formula = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/
const converted = /^(?:0\d+|\d{16,}|\d+(?:\.\d+)?e[+-]?\d+|\d{1,4}(?:[-/]\d{1,4}){1,2})$/i

function field(value: Value): string {
  if (value === undefined) return ''
  if (typeof value === 'number') return String(Number(value.toPrecision(12)))
  const text = formula.test(value) || converted.test(value) ? `'${value}` : value
  // Semicolons and tabs too, which a spreadsheet may take for the separator.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}
