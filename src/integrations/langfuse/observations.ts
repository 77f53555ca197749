import { textOf } from '../../metrics/text-of.js'
import type { Billing } from '../../providers/wire.js'
import type { Span, Usage } from '../../run/span.js'
import { textOnlyApi } from '../otel/gaps.js'
import { argsOf, messagesOf, promptOf, readMessage, replyOf, toolsOf } from '../otel/messages.js'
import type { PriceOptions } from '../otel/priced.js'
import { type Trace, traceOf } from '../otel/trace.js'
import type { TraceNode } from '../otel/trace-node.js'
import {
  defined,
  type Fields,
  fieldsOf,
  listOf,
  numberOf,
  stringOf,
  unpacked,
} from '../otel/values.js'

/** Joins the observations of one trace. */
export function traceFrom(
  id: string,
  observations: Fields[],
  scores: Record<string, number>,
  pricing: PriceOptions,
): Trace {
  const root = observations.find((one) => one.isRootObservation ?? !one.parentObservationId)
  const find = (key: string): unknown =>
    [root, ...observations]
      .map((one) => one?.[key] || undefined)
      .find((value) => value !== undefined)
  const facts = ['userId', 'sessionId', 'environment', 'release', 'tags', 'model'].map((key) => [
    key,
    find(key),
  ])
  const metadata = { ...fieldsOf(root?.metadata), ...defined(Object.fromEntries(facts)) }
  const name = stringOf(find('traceName'))
  return traceOf(observations.map(nodeOf), { id, name, scores, metadata }, pricing)
}

const isDocument = (value: unknown): boolean => 'pageContent' in fieldsOf(value)

function nodeOf(observation: Fields): TraceNode {
  const { id, type, name, level, statusMessage } = observation
  const start = Date.parse(String(observation.startTime))
  const [input, output] = [observation.input, observation.output].map((value) =>
    unpacked(value === '' ? undefined : (value ?? undefined)),
  )
  const base = {
    name: stringOf(name) ?? String(type).toLowerCase(),
    durationMs: numberOf(Date.parse(String(observation.endTime)) - start),
    error: level === 'ERROR' ? (stringOf(statusMessage) ?? 'error') : undefined,
  }
  const node = (span: Span & Billing): TraceNode => ({
    id: String(id),
    parentId: stringOf(observation.parentObservationId),
    start,
    span: defined(span),
  })
  if (type === 'TOOL') return node({ kind: 'tool', ...base, args: argsOf(input), result: output })
  if (type === 'EVALUATOR') return node({ kind: 'judge', ...base })
  if (type !== 'GENERATION' && type !== 'EMBEDDING') {
    // LangChain's handler gives a retriever no type of its own.
    const retriever =
      type === 'RETRIEVER' || (/retriever$/i.test(base.name) && listOf(output).some(isDocument))
    const documents = retriever ? [fieldsOf(output).documents ?? output ?? []].flat() : []
    return {
      ...node({ kind: 'step', ...base }),
      input,
      output: retriever ? undefined : output,
      documents,
    }
  }
  const prompt = fieldsOf(input).input ?? fieldsOf(input).prompt ?? input
  const asked = messagesOf(prompt) ?? [readMessage({ role: 'user', content: plain(prompt) })]
  // `observeOpenAI` sends an embedding as a generation with no output.
  const embeds =
    type === 'EMBEDDING' || (output === undefined && /embed/i.test(String(observation.model)))
  const total = numberOf(fieldsOf(observation.costDetails).total)
  return node({
    kind: 'llm',
    ...base,
    api: embeds ? 'langfuse-embeddings' : apiOf(observation),
    model: stringOf(observation.model),
    messages: promptOf(asked),
    tools: toolsOf(fieldsOf(input).tools),
    ...replyOf(embeds ? undefined : replyIn(output)),
    ...usageOf(fieldsOf(observation.usageDetails)),
    // Langfuse shows 0 for a model that it has no price for.
    costUsd: total || numberOf(observation.totalCost) || undefined,
  })
}

/** `observeOpenAI` puts the Responses API's tools in the metadata, and keeps only a reply's text if it has any. */
function apiOf({ metadata, output }: Fields): string {
  const { tools = '[]' } = fieldsOf(metadata)
  const hasItems = /"type": ?"(?:message|reasoning|function_call)"/.test(textOf(output ?? ''))
  return textOf(tools) === '[]' || hasItems ? 'langfuse' : textOnlyApi.langfuse
}

/** Structure that is no conversation is read as JSON text. */
const plain = (parsed: unknown): unknown =>
  typeof parsed === 'object' ? JSON.stringify(parsed) : parsed

function replyIn(output: unknown) {
  if (output === undefined) return undefined
  const { choices, content, tool_calls, toolCalls } = fieldsOf(output)
  const message = Array.isArray(choices) ? fieldsOf(choices[0]).message : output
  const known = messagesOf(message)?.[0]
  if (known) return known
  // The Responses API's items, and a list of content blocks, have no role on the outside.
  const items = [fieldsOf(output).output ?? (Array.isArray(content) ? content : output)].flat()
  const isItem = (item: unknown): boolean =>
    /^(message|reasoning|thinking|text|function_call|tool_use|tool-call)$/.test(
      String(fieldsOf(item).type),
    )
  if (items.length > 0 && items.every(isItem)) {
    const parts = items.flatMap((item) =>
      fieldsOf(item).type === 'message' ? fieldsOf(item).content : item,
    )
    return readMessage({ role: 'assistant', parts })
  }
  if (tool_calls ?? toolCalls) return readMessage({ ...fieldsOf(output), role: 'assistant' })
  return readMessage({ role: 'assistant', content: plain(output) })
}

/** Langfuse's counts do not overlap: `input` leaves out `input_cached_tokens`. */
function usageOf(details: Fields): { usage: Usage } & Billing {
  const sum = (pattern: RegExp): number | undefined => {
    const counts = Object.entries(details).flatMap(([key, value]) =>
      pattern.test(key) ? (numberOf(value) ?? []) : [],
    )
    return counts.length > 0 ? counts.reduce((total, count) => total + count) : undefined
  }
  const usage = defined({
    inputTokens: sum(/input|^prompt_?tokens$/i),
    outputTokens: sum(/output|^completion_?tokens$/i),
    cachedInputTokens: sum(/cached|cache_read/),
    reasoningTokens: sum(/reasoning/),
  })
  return {
    usage,
    cacheWriteTokens: sum(/cache_(?:creation|write)/),
    hourCacheWriteTokens: sum(/cache_(?:creation|write).*1h/),
  }
}
