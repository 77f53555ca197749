// Several layers may each trace one call. These make a trace say what the app did, once.
import { isDeepStrictEqual } from 'node:util'
import { isJudgePrompt } from '../../judge/prompt.js'
import type { Run } from '../../run/run.js'
import type { LlmSpan, Span, ToolCall } from '../../run/span.js'
import { isUnnamedTool } from './gaps.js'
import { endOf, type TraceNode } from './trace-node.js'
import { defined } from './values.js'

/** Nearest first. */
type Ancestors = Map<TraceNode, TraceNode[]>

const ownJudge = 'frozen-eval judge'

/** Why a trace is left out, if it is only our own judge at work, as under `observe`. */
export function judgesOnly({ spans }: Run): string | undefined {
  const calls = spans.filter(({ kind }) => kind !== 'step' && kind !== 'http')
  if (calls.length === 0 || calls.some(({ name }) => name !== ownJudge)) return undefined
  return "They are calls that frozen-eval's own judges made."
}

/** A model call inside an evaluator, or with the prompt of one of ours, is the judge's and not the app's. */
export function setJudgesApart(nodes: TraceNode[], above: Ancestors): void {
  for (const node of nodes) {
    if (node.span.kind !== 'llm') continue
    const { durationMs, error, model, usage, costUsd, messages: [first] = [] } = node.span
    const isOurs = first?.role === 'system' && isJudgePrompt(first.content)
    const name = above.get(node)?.find(({ span }) => span.kind === 'judge')?.span.name
    if (name !== undefined || isOurs)
      node.span = {
        kind: 'judge',
        name: name ?? ownJudge,
        durationMs,
        error,
        model,
        usage,
        costUsd,
      }
  }
}

const isFramework = ({ scope = '' }: TraceNode): boolean => /langchain/i.test(scope)
const isSdk = ({ scope = '' }: TraceNode): boolean => scope.startsWith('com.anthropic.')
const wrapsSdk = (node: TraceNode): boolean =>
  /instrumentation/i.test(node.scope ?? '') && !isFramework(node)

/**
 * An instrumentation may leave the SDK's span for a call beside its own, so it is put inside. LangChain's always do,
 * and OpenInference's for Anthropic does for a stream.
 */
export function nestSameCalls(nodes: TraceNode[]): void {
  const calls = nodes.filter(({ span, scope }) => span.kind === 'llm' && scope)
  const tokens = ({ span }: TraceNode): number | undefined => (span as LlmSpan).usage.outputTokens
  nest(
    calls.filter((node) => !isFramework(node)),
    wrapsSdk,
    (outer, inner) =>
      isSdk(inner) && outer.parentId === inner.parentId && tokens(outer) === tokens(inner),
  )
  nest(calls, isFramework, () => true)
}

function nest(
  calls: TraceNode[],
  isOuter: (node: TraceNode) => boolean,
  fits: (outer: TraceNode, inner: TraceNode) => boolean,
): void {
  const parents = new Set(calls.map(({ parentId }) => parentId))
  const free = new Set(calls.filter((node) => isOuter(node) && !parents.has(node.id)))
  const ids = new Set<unknown>(calls.map(({ id }) => id))
  for (const inner of calls.filter((node) => !isOuter(node) && !ids.has(node.parentId))) {
    const call = inner.span as LlmSpan
    const outer = [...free].find(
      (node) =>
        node.start <= endOf(inner) &&
        inner.start <= endOf(node) &&
        fits(node, inner) &&
        isSameCall(node.span as LlmSpan, call),
    )
    if (!outer) continue
    inner.parentId = outer.id
    // One that failed may be tried again.
    if (call.error !== undefined) continue
    free.delete(outer)
    // Traceloop estimates a stream's tokens, and leaves some out.
    const { usage } = outer.span as LlmSpan
    if ((usage.inputTokens ?? 0) > (call.usage.inputTokens ?? 0)) call.usage = usage
  }
}

function isSameCall(outer: LlmSpan, inner: LlmSpan): boolean {
  const [first, second] = [outer, inner].map(({ model = '' }) => model).sort() as [string, string]
  const [one, other] = [outer, inner].map(({ messages }) => messages?.at(-1)?.content)
  // An SDK's span may have no content, and content blocks are written in more than one way.
  const alike = one === other || other === undefined || (!!inner.text && inner.text === outer.text)
  return alike && second.startsWith(first) && inner.api?.endsWith('-embeddings') !== true
}

// A framework's span and the SDK's span inside it describe one call, and an agent's span sums them.
export function countCallsOnce(nodes: TraceNode[], above: Ancestors): void {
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

/** A reply and its tool's own span may each have what the other lacks: the arguments, or the name. */
export function completeArguments(spans: Span[]): void {
  const waiting: ToolCall[] = []
  for (const span of spans) {
    if (span.kind === 'llm') waiting.push(...span.toolCalls)
    if (span.kind !== 'tool') continue
    if (isUnnamedTool(span))
      span.name = waiting.find(({ args }) => isDeepStrictEqual(args, span.args))?.name ?? span.name
    const at = waiting.findIndex(({ name }) => name === span.name)
    const [asked] = at < 0 ? [] : waiting.splice(at, 1)
    if (asked && asked.args === undefined) asked.args = span.args
    else if (asked && span.args === undefined) span.args = asked.args
  }
}
