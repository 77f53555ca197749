import { scrub } from '../../cassette/secrets/finder.js'
import type { MetricResult, Result } from '../../metrics/result.js'
import { textOf } from '../../metrics/text-of.js'
import type { Run } from '../../run/run.js'
import type { LlmSpan, Message, Span, Spend } from '../../run/span.js'
import { defined } from './values.js'

export type Attributes = Record<string, string | number | boolean | string[] | undefined>

/** A span on its way out, before an SDK or the OTLP encoder gives it an id. */
export interface OutSpan {
  name: string
  /** An index in the same list, lower than its own. */
  parent?: number
  client?: boolean
  /** Milliseconds since 1970. */
  start: number
  end: number
  error?: string
  attributes: Attributes
  /** An event to add at its end, with the same attributes. */
  event?: string
}

export interface Framing {
  name: string
  /** Milliseconds since 1970. */
  start: number
  error?: string
  captureContent: boolean
}

/** A root span, then the run's spans, then one for each metric. */
export function outSpans(run: Run, result: Result | undefined, framing: Framing): OutSpan[] {
  const { name, start, captureContent } = framing
  // Error messages and reasons quote what was said, so they count as content.
  const content = (value: unknown): string | undefined =>
    captureContent && value !== undefined ? textOf(value) : undefined
  const error = (message?: string) =>
    message === undefined ? undefined : (content(message) ?? 'error')
  let end = start
  const spans = run.spans.map((span, i): OutSpan => {
    const from = span.startMs === undefined ? end : start + span.startMs
    const to = from + (span.durationMs ?? 0)
    end = Math.max(end, to)
    const parent = span.parent !== undefined && span.parent < i ? span.parent + 1 : 0
    return { ...described(span, content), parent, start: from, end: to, error: error(span.error) }
  })
  end = start + (run.durationMs ?? end - start)
  const said = (role: Message['role'], value: unknown, more = {}) =>
    captureContent && value !== undefined
      ? textOf([{ ...partsOf({ role, content: textOf(value) }), ...more }])
      : undefined
  const root: OutSpan = {
    name: `invoke_workflow ${name}`,
    start,
    end,
    error: error(framing.error),
    attributes: {
      'gen_ai.operation.name': 'invoke_workflow',
      'gen_ai.workflow.name': name,
      'gen_ai.input.messages': said('user', run.input),
      'gen_ai.output.messages': said('assistant', run.output, { finish_reason: 'stop' }),
      'frozen_eval.passed': result?.passed,
      'frozen_eval.score': result?.score,
    },
  }
  const scores = (result?.metrics ?? []).map(
    (metric): OutSpan => ({
      name: `evaluate ${metric.name}`,
      parent: 0,
      start: end,
      end,
      error: metric.status === 'errored' ? (content(metric.reason) ?? 'error') : undefined,
      attributes: evaluation(metric, content),
      event: 'gen_ai.evaluation.result',
    }),
  )
  return [root, ...spans, ...scores].map(cleaned)
}

type Content = (value: unknown) => string | undefined

function evaluation(metric: MetricResult, content: Content): Attributes {
  const labels: Record<string, string> = { passed: 'pass', failed: 'fail' }
  return {
    'gen_ai.evaluation.name': metric.name,
    'gen_ai.evaluation.score.value': metric.score,
    'gen_ai.evaluation.score.label': labels[metric.status],
    'gen_ai.evaluation.explanation': content(metric.reason),
    'frozen_eval.status': metric.status,
    'frozen_eval.threshold': metric.threshold,
  }
}

function described(span: Span, content: Content): Pick<OutSpan, 'name' | 'client' | 'attributes'> {
  const { name } = span
  if (span.kind === 'llm') return modelCall(span, content)
  if (span.kind === 'step') return { name, attributes: spent(span) }
  if (span.kind === 'judge') {
    return { name: `judge ${name}`, attributes: { 'frozen_eval.judge': name, ...spent(span) } }
  }
  if (span.kind === 'http') {
    const attributes = {
      'http.request.method': span.method,
      'url.full': content(span.url) ?? span.url.replace(/[?#].*/s, ''),
      'http.response.status_code': span.status,
    }
    return { name: span.method, client: true, attributes }
  }
  const attributes = {
    'gen_ai.operation.name': 'execute_tool',
    'gen_ai.tool.name': name,
    'gen_ai.tool.call.arguments': content(span.args),
    'gen_ai.tool.call.result': content(span.result),
  }
  return { name: `execute_tool ${name}`, attributes }
}

// The conventions name the provider by the API's flavour, whichever host serves it.
const providers = new Map<string | undefined, string>([
  ['openai', 'openai'],
  ['anthropic', 'anthropic'],
  ['gemini', 'gcp.gemini'],
  ['bedrock', 'aws.bedrock'],
  ['cohere', 'cohere'],
])

function modelCall(span: LlmSpan, content: Content) {
  const { text, toolCalls, finishReason } = span
  const operation = span.api?.endsWith('-embeddings') ? 'embeddings' : 'chat'
  const reply = {
    ...partsOf({ role: 'assistant', content: text ?? '', toolCalls }),
    finish_reason: finishReason,
  }
  const attributes = {
    'gen_ai.operation.name': operation,
    'gen_ai.provider.name': providers.get(span.api?.split('-')[0]),
    ...spent(span),
    'gen_ai.response.finish_reasons': finishReason === undefined ? undefined : [finishReason],
    'gen_ai.input.messages': content(span.messages?.map(partsOf)),
    'gen_ai.output.messages':
      text === undefined && toolCalls.length === 0 ? undefined : content([reply]),
    'gen_ai.tool.definitions': content(span.tools?.map((tool) => ({ type: 'function', ...tool }))),
  }
  return { name: `${operation} ${span.model ?? ''}`.trim(), client: true, attributes }
}

function spent({ model, usage, costUsd }: Spend): Attributes {
  return {
    'gen_ai.request.model': model,
    'gen_ai.response.model': model,
    'gen_ai.usage.input_tokens': usage?.inputTokens,
    'gen_ai.usage.output_tokens': usage?.outputTokens,
    'gen_ai.usage.cache_read.input_tokens': usage?.cachedInputTokens,
    'gen_ai.usage.reasoning.output_tokens': usage?.reasoningTokens,
    'gen_ai.usage.cost': costUsd,
  }
}

function partsOf({ role, content, toolCalls = [] }: Message) {
  const body =
    role === 'tool' ? { type: 'tool_call_response', response: content } : { type: 'text', content }
  const calls = toolCalls.map(({ name, args }) => ({ type: 'tool_call', name, arguments: args }))
  return { role, parts: content === '' && calls.length > 0 ? calls : [body, ...calls] }
}

export function cleaned(span: OutSpan): OutSpan {
  const all = { ...span.attributes, 'error.type': span.error === undefined ? undefined : '_OTHER' }
  const entries = Object.entries(defined(all)).map(([key, value]) => [
    key,
    typeof value === 'string' ? scrub(value) : value,
  ])
  return {
    ...span,
    name: scrub(span.name),
    error: span.error && scrub(span.error),
    attributes: Object.fromEntries(entries),
  }
}
