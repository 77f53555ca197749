import { textOf } from '../../metrics/text-of.js'
import { type Run, runOf } from '../../run/run.js'
import type { LlmSpan, Message, Span } from '../../run/span.js'
import { messagesOf, promptOf } from './messages.js'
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

/** A span as a tracing backend holds it: with ids, and a time on the clock. */
export interface TraceNode {
  id: string
  parentId?: string
  /** Milliseconds since 1970. */
  start: number
  span: Span
  /** What a step says that it took, gave and retrieved. */
  messages?: Message[]
  input?: unknown
  output?: unknown
  documents?: unknown[]
}

export interface TraceFacts {
  id: string
  name?: string
  scores: Record<string, number>
  metadata: Fields
}

/** Joins the spans of one trace, which may come in any order and without their root. */
export function traceOf(unordered: TraceNode[], facts: TraceFacts): Trace {
  const byId = new Map(unordered.map((node) => [node.id, node]))
  const above = new Map(unordered.map((node) => [node, ancestors(node, byId)]))
  const depth = (node: TraceNode): number => above.get(node)?.length ?? 0
  const nodes = [...byId.values()].sort((a, b) => a.start - b.start || depth(a) - depth(b))
  countCallsOnce(nodes, above)

  const first = nodes[0] as TraceNode
  const root = nodes.find((node) => depth(node) === 0) ?? first
  const positions = new Map(nodes.map((node, position) => [node, position]))
  const spans = nodes.map((node) => {
    const parent = positions.get(above.get(node)?.[0] as TraceNode)
    return defined({
      ...node.span,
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

// A framework's span and the SDK's span inside it describe one call, and an agent's span sums them.
function countCallsOnce(nodes: TraceNode[], above: Map<TraceNode, TraceNode[]>): void {
  const inside = new Map<TraceNode, LlmSpan[]>()
  const spenders = new Set<TraceNode>()
  for (const node of nodes.toSorted(
    (a, b) => (above.get(b)?.length ?? 0) - (above.get(a)?.length ?? 0),
  )) {
    const { span } = node
    const calls = inside.get(node)
    const { name, durationMs, error } = span
    if (span.kind === 'llm' && calls?.length === 1) fillIn(calls[0] as LlmSpan, span)
    if ((span.kind === 'llm' && calls) || (span.kind === 'step' && spenders.has(node))) {
      node.span = { kind: 'step', name, durationMs, error }
      continue
    }
    const spends = span.kind === 'llm' || (span.kind === 'step' && span.usage !== undefined)
    let sameCall = span.kind === 'llm'
    for (const outer of spends ? (above.get(node) ?? []) : []) {
      spenders.add(outer)
      // A tool that asks a model makes a call of its own, even inside another call's span.
      sameCall &&= outer.span.kind !== 'tool'
      if (sameCall && !inside.get(outer)?.push(span as LlmSpan))
        inside.set(outer, [span as LlmSpan])
    }
  }
}

function fillIn(inner: LlmSpan, outer: LlmSpan): void {
  const toolCalls =
    inner.text === undefined && outer.toolCalls.length > 0 ? outer.toolCalls : inner.toolCalls
  const usage = { ...outer.usage, ...inner.usage }
  Object.assign(inner, { ...outer, ...defined(inner), toolCalls, usage, error: inner.error })
}

function questionOf(outer: TraceNode[], call?: LlmSpan): { input?: unknown; history?: Message[] } {
  const stated = outer.find((node) => node.messages ?? node.input !== undefined)
  const messages = stated ? (stated.messages ?? promptOf(messagesOf(stated.input))) : call?.messages
  const last = messages?.findLastIndex(({ role }) => role === 'user') ?? -1
  if (!messages || last < 0) return { input: stated?.input }
  const history = messages.slice(0, last).filter(({ role }) => role !== 'system')
  return { input: messages[last]?.content, history }
}

function answerOf(outer: TraceNode[], calls: TraceNode[], root: TraceNode): unknown {
  const stated = outer.find(({ output }) => output !== undefined)?.output
  if (stated !== undefined) {
    const reply = messagesOf(stated)?.at(-1)
    return reply?.role === 'assistant' ? (reply.content ?? stated) : stated
  }
  // What a model said before the request failed never reached the user.
  if (root.span.error !== undefined) return undefined
  const end = ({ start, span }: TraceNode): number => start + (span.durationMs ?? 0)
  return (calls.toSorted((a, b) => end(a) - end(b)).at(-1)?.span as LlmSpan | undefined)?.text
}

function passageOf(document: unknown): string[] {
  const { content, text, pageContent, page_content } = fieldsOf(document)
  const passage =
    typeof document === 'string' ? document : (content ?? text ?? pageContent ?? page_content)
  return passage === undefined ? [] : [textOf(passage)]
}
