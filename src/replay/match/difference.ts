import { printJson } from '../../cassette/format/exact-json.js'
import { isObject, type Json } from '../../cassette/format/json.js'
import { load } from '../../run/load.js'
import { clip } from '../../run/printable.js'
import { pathText } from '../../run/schema-issue.js'
import { keyOf } from './key.js'

/** One field that differs. A side is `undefined` where the field is absent. */
export interface Difference {
  path: (string | number)[]
  before?: Json
  after?: Json
}

export function differences(
  before: Json | undefined,
  after: Json | undefined,
  path: Difference['path'] = [],
): Difference[] {
  if (before === after) return []
  if (isObject(before) && isObject(after)) {
    const own = (object: typeof before, key: string): Json | undefined =>
      Object.hasOwn(object, key) ? object[key] : undefined
    const keys = new Set([...Object.keys(before), ...Object.keys(after)])
    return [...keys].flatMap((key) =>
      differences(own(before, key), own(after, key), [...path, key]),
    )
  }
  if (!Array.isArray(before) || !Array.isArray(after)) return [{ path, before, after }]
  // Lined up from the end as well, so that one inserted message is one difference.
  let tail = 0
  const shorter = before.length === after.length ? 0 : Math.min(before.length, after.length)
  while (
    tail < shorter &&
    keyOf(before.at(-1 - tail) as Json) === keyOf(after.at(-1 - tail) as Json)
  )
    tail++
  const [left, right] = [before.slice(0, before.length - tail), after.slice(0, after.length - tail)]
  return Array.from({ length: Math.max(left.length, right.length) }).flatMap((_, i) =>
    differences(left[i], right[i], [...path, i]),
  )
}

/** How far apart two calls are: 1 for each field, less for text that mostly agrees. */
export function distance(found: readonly Difference[]): number {
  return found.reduce((total, { before, after }) => {
    if (typeof before !== 'string' || typeof after !== 'string') return total + 1
    const shared = commonStart(before, after) + commonStart(reversed(before), reversed(after))
    return total + Math.max(0.05, 1 - shared / Math.max(before.length, after.length))
  }, 0)
}

const reversed = (text: string): string => [...text.slice(-10_000)].reverse().join('')

function commonStart(a: string, b: string): number {
  let length = 0
  while (length < a.length && a[length] === b[length]) length++
  return length
}

const most = { changes: 6, lines: 6, columns: 200 }

/** The differences as indented blocks of `-` (recorded) and `+` (now) lines. */
export function describeDifferences(found: readonly Difference[]): string {
  const blocks = found.slice(0, most.changes).flatMap(({ path, before, after }) => {
    const field = pathText(path[0] === 'body' && path.length > 1 ? path.slice(1) : path)
    if (typeof before === 'string' && typeof after === 'string') {
      const several = before.includes('\n') || after.includes('\n')
      return hunks(before, after).map((hunk) =>
        block(several ? `${field}, line ${hunk.line}` : field, hunk),
      )
    }
    const lines = (value: Json | undefined): string[] =>
      value === undefined ? [] : [printJson(value)]
    return [block(field, { removed: lines(before), added: lines(after) })]
  })
  const more = Math.max(blocks.length, found.length) - most.changes
  return [...blocks.slice(0, most.changes), ...(more > 0 ? [`  … and ${more} more`] : [])].join(
    '\n\n',
  )
}

interface Hunk {
  removed: string[]
  added: string[]
}

function hunks(before: string, after: string): (Hunk & { line: number })[] {
  // Needed only after a miss, and then at once: a synchronous tool has to throw its report.
  const { diffArrays } = load<typeof import('diff')>('diff')
  const [removed, added] = [before.split('\n'), after.split('\n')]
  const changes = diffArrays(removed, added, { maxEditLength: 500 })
  if (!changes) return [{ line: 1, removed, added }]
  const result: (Hunk & { line: number })[] = []
  let line = 1
  changes.forEach((change, i) => {
    if (change.added || change.removed) {
      const previous = changes[i - 1]
      if (!previous?.added && !previous?.removed) result.push({ line, removed: [], added: [] })
      result.at(-1)?.[change.added ? 'added' : 'removed'].push(...change.value)
    }
    if (!change.removed) line += change.count
  })
  return result
}

function block(title: string, { removed, added }: Hunk): string {
  // A long line is shown from near where it starts to differ.
  const agreed = commonStart(removed[0] ?? '', added[0] ?? '')
  const from = agreed > most.columns - 60 ? agreed - 60 : 0
  const blank = removed.join('').replace(/\s/g, '') === added.join('').replace(/\s/g, '')
  const side = (sign: string, lines: string[]): string[] => [
    ...lines.slice(0, most.lines).map((line, i) => {
      const part = clip(i === 0 && from > 0 ? `…${line.slice(from)}` : line, most.columns)
      return `  ${sign} ${blank ? JSON.stringify(part) : part}`
    }),
    ...(lines.length > most.lines ? [`  ${sign} … ${lines.length - most.lines} more lines`] : []),
  ]
  return [`  ${title}`, ...side('-', removed), ...side('+', added)].join('\n')
}
