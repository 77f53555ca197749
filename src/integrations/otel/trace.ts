import { textOf } from '../../metrics/text-of.js'
import { type Run, runOf } from '../../run/run.js'
import type { LlmSpan, Message } from '../../run/span.js'
import { completeArguments, countCallsOnce, nestSameCalls, setJudgesApart } from './calls.js'
import { type PriceOptions, priced } from './priced.js'
import { answerOf, questionOf } from './question.js'
import type { TraceNode } from './trace-node.js'
import { defined, type Fields, fieldsOf } from './values.js'

/** A run from production. `input` is the user's last message, and `output` the final reply. */
export interface Trace extends Run {
  id: string
  name: string
  startedAt: Date
  /** The root span's error, or else the first one inside it. */
  error?: string
  /** The conversation before `input`, without the system prompt. */
  history?: Message[]
  /** The text of retrieved documents. */
  context?: string[]
  /** Scores that it already has, by name. */
  scores: Record<string, number>
  metadata: Record<string, unknown>
}

export function isTrace(value: unknown): value is Trace {
  const { id, spans, startedAt } = fieldsOf(value)
  return typeof id === 'string' && Array.isArray(spans) && startedAt instanceof Date
}

export interface TraceFacts {
  id: string
  name?: string
  scores: Record<string, number>
  metadata: Fields
}

/** Joins the spans of one trace, which may come in any order and without their root. */
export function traceOf(
  unordered: TraceNode[],
  facts: TraceFacts,
  { prices }: PriceOptions,
): Trace {
  nestSameCalls(unordered)
  const byId = new Map(unordered.map((node) => [node.id, node]))
  const above = new Map(unordered.map((node) => [node, ancestors(node, byId)]))
  const depth = (node: TraceNode): number => above.get(node)?.length ?? 0
  const nodes = [...byId.values()].sort((a, b) => a.start - b.start || depth(a) - depth(b))
  setJudgesApart(nodes, above)
  countCallsOnce(nodes, above)
  completeArguments(nodes.map(({ span }) => span))

  const first = nodes[0] as TraceNode
  const root = nodes.find((node) => depth(node) === 0) ?? first
  const positions = new Map(nodes.map((node, position) => [node, position]))
  const spans = nodes.map((node) => {
    const parent = positions.get(above.get(node)?.[0] as TraceNode)
    return defined({
      ...priced(node.span, prices),
      parent,
      startMs: Math.round((node.start - first.start) * 1000) / 1000,
    })
  })

  const chats = nodes.filter(
    ({ span }) => span.kind === 'llm' && !span.api?.endsWith('-embeddings'),
  )
  // Only a step around every model call speaks for the whole trace.
  const outer = nodes.filter(
    (node) =>
      node === root || (chats.length > 0 && chats.every((chat) => above.get(chat)?.includes(node))),
  )
  const ownCalls = chats.filter(
    (chat) => !above.get(chat)?.some(({ span }) => span.kind === 'tool'),
  )
  const calls = ownCalls.length > 0 ? ownCalls : chats
  const { input, history } = questionOf(outer, calls[0]?.span as LlmSpan | undefined)
  const context = nodes.flatMap(({ documents = [] }) => documents.flatMap(passageOf))
  return {
    ...runOf(spans, { input, output: answerOf(outer, calls, root) }),
    ...facts,
    name: facts.name ?? root.span.name,
    startedAt: new Date(first.start),
    error: root.span.error ?? spans.find((span) => span.error !== undefined)?.error,
    history: history?.length ? history : undefined,
    context: context.length > 0 ? context : undefined,
  }
}

function ancestors(node: TraceNode, byId: Map<string, TraceNode>): TraceNode[] {
  const seen = new Set([node])
  for (const { parentId } of seen) {
    const parent = byId.get(parentId ?? '')
    if (parent) seen.add(parent)
  }
  return [...seen].slice(1)
}

function passageOf(document: unknown): string[] {
  const { content, text, pageContent, page_content } = fieldsOf(document)
  const passage =
    typeof document === 'string' ? document : (content ?? text ?? pageContent ?? page_content)
  return passage === undefined ? [] : [textOf(passage)]
}
