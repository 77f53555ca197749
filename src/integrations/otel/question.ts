// What the user asked in a trace, and what they were told.
import { isDeepStrictEqual } from 'node:util'
import type { LlmSpan, Message } from '../../run/span.js'
import { messagesOf, promptOf } from './messages.js'
import type { TraceNode } from './trace-node.js'
import { fieldsOf } from './values.js'

export function questionOf(
  outer: TraceNode[],
  call?: LlmSpan,
): { input?: unknown; history?: Message[] } {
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

export function answerOf(outer: TraceNode[], calls: TraceNode[], root: TraceNode): unknown {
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
