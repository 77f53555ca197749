import { isDeepStrictEqual } from 'node:util'
import { textOf } from '../../metrics/text-of.js'
import { type Run, runOf } from '../../run/run.js'
import type { LlmSpan, Message } from '../../run/span.js'
import { completeArguments, countCallsOnce, setJudgesApart } from './calls.js'
import { messagesOf, promptOf } from './messages.js'
import { type PriceOptions, priced } from './priced.js'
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

function questionOf(outer: TraceNode[], call?: LlmSpan): { input?: unknown; history?: Message[] } {
  const stated = outer.find((node) => node.messages ?? node.input !== undefined)
  const given = stated && (stated.messages ?? promptOf(messagesOf(stated.input)))
  // A state that has the question in a field of its own lists only the turns before it.
  const isHistory =
    given?.at(-1)?.role === 'assistant' && Object.keys(fieldsOf(stated?.input)).length > 1
  const [field, ...others] = textsIn(stated?.input)
  if (isHistory && field && others.length === 0)
    return { input: field[1], history: given.filter(({ role }) => role !== 'system') }
  const messages = !stated || isHistory ? call?.messages : given
  const last = messages?.findLastIndex(({ role }) => role === 'user') ?? -1
  if (!messages || last < 0) return { input: stated?.input }
  const history = messages.slice(0, last).filter(({ role }) => role !== 'system')
  return { input: messages[last]?.content, history }
}

function answerOf(outer: TraceNode[], calls: TraceNode[], root: TraceNode): unknown {
  const end = ({ start, span }: TraceNode): number => start + (span.durationMs ?? 0)
  const last = calls.toSorted((a, b) => end(a) - end(b)).at(-1)?.span as LlmSpan | undefined
  const { input, output: stated } = outer.find(({ output }) => output !== undefined) ?? {}
  // The AI SDK's streamText reports a failure on the call alone, and an empty answer around it.
  if (stated === '' && last?.error !== undefined) return undefined
  if (stated !== undefined) return answerIn(stated, input, calls)
  // What a model said before the request failed never reached the user.
  return root.span.error === undefined ? last?.text : undefined
}

const textsIn = (state: unknown): [string, unknown][] =>
  Object.entries(fieldsOf(state)).filter(([, value]) => typeof value === 'string' && value !== '')

/** A graph returns its whole state, and only what this run added to that is its answer. */
function answerIn(output: unknown, input: unknown, calls: TraceNode[]): unknown {
  const [after = [], before = []] = [messagesOf(output), messagesOf(input)]
  const last = after.at(-1)
  const said = last?.role === 'assistant' || last?.role === 'tool' ? last.content : undefined
  if (!Array.isArray(fieldsOf(output).messages)) return said ?? output
  const isReply = (text: unknown): boolean =>
    !!text && calls.some(({ span }) => (span as LlmSpan).text === text)
  if (isReply(said)) return said
  // A checkpointer may hold turns that the input lacks, so the last of them need not be new.
  const replies = textsIn(output).filter(([, text]) => isReply(text))
  const isOld = after.length === before.length && isDeepStrictEqual(last, before.at(-1))
  if (replies.length === 1 && (isOld || before.length === 0)) return replies[0]?.[1]
  if (!isOld) return said ?? output
  // Lists are mostly what was retrieved.
  const added = Object.entries(fieldsOf(output)).filter(
    ([key, value]) => !Array.isArray(value) && !isDeepStrictEqual(value, fieldsOf(input)[key]),
  )
  if (after.length === 0 && added.length === 0) return output
  return added.length > 1 ? Object.fromEntries(added) : added[0]?.[1]
}

function passageOf(document: unknown): string[] {
  const { content, text, pageContent, page_content } = fieldsOf(document)
  const passage =
    typeof document === 'string' ? document : (content ?? text ?? pageContent ?? page_content)
  return passage === undefined ? [] : [textOf(passage)]
}
