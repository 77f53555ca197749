// What the user asked in a trace, and what they were told.
import { isDeepStrictEqual } from 'node:util'
import type { LlmSpan, Message } from '../../run/span.js'
import { answerName, fieldNamed, finalName } from './field-names.js'
import { messagesOf, promptOf } from './messages.js'
import { endOf, type TraceNode } from './trace-node.js'
import { fieldsOf, isFields } from './values.js'

/** Such as what a function with no arguments is given. */
const isEmpty = (value: unknown): boolean =>
  value === undefined || isDeepStrictEqual(value, {}) || isDeepStrictEqual(value, [])

export function questionOf(
  outer: TraceNode[],
  call?: LlmSpan,
): { input?: unknown; history?: Message[] } {
  const stated = outer.find((node) => node.messages ?? !isEmpty(node.input))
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
  const latest = calls.toSorted((a, b) => endOf(a) - endOf(b)).at(-1)
  const last = latest?.span as LlmSpan | undefined
  // A step that returns the model's stream ends before the reply does.
  const gaveStream = (node: TraceNode): boolean =>
    !!latest && endOf(node) < endOf(latest) && isStream(node.output)
  const { input, output: stated } =
    outer.find((node) => node.output !== undefined && !gaveStream(node)) ?? {}
  // The AI SDK's streamText reports a failure on the call alone, and an empty answer around it.
  if (stated === '' && last?.error !== undefined) return undefined
  if (stated !== undefined) return answerIn(stated, input, calls)
  // What a model said before the request failed never reached the user.
  return root.span.error === undefined ? last?.text : undefined
}

/** As JSON, a stream is empty. `baseStream` marks the result of the AI SDK's `streamText`. */
const isStream = (output: unknown): boolean =>
  isFields(output) && ('baseStream' in output || Object.values(output).every(isEmpty))

const textsIn = (state: unknown): [string, unknown][] =>
  Object.entries(fieldsOf(state)).filter(([, value]) => typeof value === 'string' && value !== '')

/** A graph returns its whole state, and only what this run added to that is its answer. */
function answerIn(output: unknown, input: unknown, calls: TraceNode[]): unknown {
  const [after = [], before = []] = [messagesOf(output), messagesOf(input)]
  const last = after.at(-1)
  const said = last?.role === 'assistant' || last?.role === 'tool' ? last.content : undefined
  if (!Array.isArray(fieldsOf(output).messages)) return said ?? output
  const texts = calls.map(({ span }) => (span as LlmSpan).text)
  const isReply = (text: unknown): boolean => !!text && texts.includes(text as string)
  const [name = '', named] = fieldNamed(textsIn(output), finalName, answerName) ?? []
  // The messages may hold only a plan or a draft, and the field only an earlier turn's answer.
  const namedAt = texts.findLastIndex((text) => !!text && String(named ?? '').includes(text.trim()))
  const isLater = namedAt >= (finalName.test(name) ? 0 : texts.lastIndexOf(said))
  if (isReply(said)) return isLater ? named : said
  // A checkpointer may hold turns that the input lacks, so the last of them need not be new.
  const replies = textsIn(output).filter(([, text]) => isReply(text))
  const isOld = after.length === before.length && isDeepStrictEqual(last, before.at(-1))
  if (replies.length === 1 && (isOld || before.length === 0)) return replies[0]?.[1]
  // A graph that reflects gives its critique in the user's name.
  const reply = after.findLast(({ role, content }) => role === 'assistant' && isReply(content))
  if (!isOld) return said ?? reply?.content ?? output
  // Lists are mostly what was retrieved.
  const added = Object.entries(fieldsOf(output)).filter(
    ([key, value]) => !Array.isArray(value) && !isDeepStrictEqual(value, fieldsOf(input)[key]),
  )
  if (after.length === 0 && added.length === 0) return output
  return added.length > 1 ? Object.fromEntries(added) : added[0]?.[1]
}
