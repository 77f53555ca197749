import { whyToolCallsUnknown } from '../../providers/unread.js'
import { FrozenEvalError } from '../../run/error.js'
import type { Run } from '../../run/run.js'
import type { Span } from '../../run/span.js'
import { listed, showName } from './show.js'

/** Each entry is a line of a shape, after the lines it is nested in: `step plan > tool search`. */
export interface ShapeChange {
  added: string[]
  removed: string[]
  reordered: string[]
}

/** What a run did, a line per span, without what varies: text, arguments, models, times, judges. */
export function shapeOf({ spans }: Pick<Run, 'spans'>): string[] {
  const unknown = whyToolCallsUnknown(spans)
  if (unknown) throw new FrozenEvalError('usage', unknown)
  const children = new Map<Span | undefined, Span[]>()
  spans.forEach((span, index) => {
    if (span.kind === 'judge') return
    const parent = span.parent !== undefined && span.parent < index ? spans[span.parent] : undefined
    const siblings = children.get(parent) ?? []
    siblings.push(span)
    children.set(parent, siblings)
  })
  const inside = (parent: Span | undefined, indent: string): string[] =>
    parallelGroups(children.get(parent) ?? []).flatMap((group) =>
      group
        .map((span) => [indent + lineOf(span), ...inside(span, `${indent}  `)].join('\n'))
        .sort()
        .flatMap((block) => block.split('\n')),
    )
  return inside(undefined, '')
}

function lineOf(span: Span): string {
  return showName(labelOf(span)) + (span.error === undefined ? '' : ' (failed)')
}

function labelOf(span: Span): string {
  if (span.kind === 'http') {
    // A query or a port is often different on every run.
    const place = URL.canParse(span.url) ? new URL(span.url) : undefined
    return `http ${span.method} ${place ? place.hostname + place.pathname : span.url}`
  }
  if (span.kind !== 'llm') return `${span.kind} ${span.name}`
  if (span.api?.endsWith('-embeddings')) return 'llm embeddings'
  const asked = span.toolCalls.map(({ name }) => name).sort()
  return asked.length === 0 ? 'llm' : `llm asks ${asked.join(', ')}`
}

// Times are rounded, so one span can seem to start just before the last one ended.
const roundingMs = 1

/** Neighbours that overlapped in time, or that ran the tools one reply asked for. */
function parallelGroups(siblings: Span[]): Span[][] {
  const groups: Span[][] = []
  let end = Number.NEGATIVE_INFINITY
  let asked: string[] = []
  let lastAnswered = false
  for (const span of siblings) {
    const answers = span.kind === 'tool' && asked.includes(span.name)
    if (answers) asked.splice(asked.indexOf(span.name), 1)
    if (span.kind === 'llm') asked = span.toolCalls.map(({ name }) => name)
    const overlaps = span.startMs !== undefined && span.startMs + roundingMs < end
    // A streamed reply's tools may start before it ends, and still follow from it.
    if (answers ? lastAnswered : overlaps) groups.at(-1)?.push(span)
    else groups.push([span])
    if (span.startMs !== undefined) end = Math.max(end, span.startMs + (span.durationMs ?? 0))
    lastAnswered = answers
  }
  return groups
}

/** The fewest changes that turn one shape, or one list of names, into another. */
export function compareShapes(before: readonly string[], after: readonly string[]): ShapeChange {
  const { left: removed, right } = outsideCommonOrder(withParents(before), withParents(after))
  const added: string[] = []
  const reordered: string[] = []
  for (const line of right) {
    const moved = removed.indexOf(line)
    if (moved < 0) added.push(line)
    else reordered.push(...removed.splice(moved, 1))
  }
  return { added, removed, reordered }
}

/** The change as text; empty when there is none. */
export function describeShapeChange({ added, removed, reordered }: ShapeChange): string {
  return Object.entries({ Added: added, Removed: removed, Reordered: reordered })
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => `${title}:${listed(lines.map(showName))}`)
    .join('\n')
}

function withParents(lines: readonly string[]): string[] {
  let path: string[] = []
  return lines.map((line) => {
    const text = line.trimStart()
    path = [...path.slice(0, Math.floor((line.length - text.length) / 2)), text]
    return path.join(' > ')
  })
}

/** What each list has outside their longest common subsequence. */
function outsideCommonOrder(a: string[], b: string[]): { left: string[]; right: string[] } {
  const width = b.length + 1
  const table = new Uint32Array((a.length + 1) * width)
  const common = (i: number, j: number): number => table[i * width + j] as number
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      table[i * width + j] =
        a[i] === b[j] ? common(i + 1, j + 1) + 1 : Math.max(common(i + 1, j), common(i, j + 1))
    }
  }
  const left: string[] = []
  const right: string[] = []
  let [i, j] = [0, 0]
  while (i < a.length && j < b.length) {
    if (a[i] === b[j]) [i, j] = [i + 1, j + 1]
    else if (common(i + 1, j) >= common(i, j + 1)) left.push(a[i++] as string)
    else right.push(b[j++] as string)
  }
  return { left: left.concat(a.slice(i)), right: right.concat(b.slice(j)) }
}
