import type { Billing } from '../../providers/wire.js'
import type { LlmSpan, Span, Spend } from '../../run/span.js'
import { conversationOf, indexed } from './conversation.js'
import { textOnlyApi } from './gaps.js'
import { argsOf, promptOf, replyOf, toolsOf } from './messages.js'
import { inGenAiTerms } from './open-inference.js'
import type { OtlpSpan } from './otlp-read.js'
import type { TraceNode } from './trace-node.js'
import { dropsToolCalls, withoutEnvelopes } from './traceloop.js'
import { defined, type Fields, listOf, numberOf, stringOf, unpacked } from './values.js'

const inference = /^(chat|text_completion|completion|generate_content|embeddings?)$/

/** One OpenTelemetry span as one of ours, by the GenAI semantic conventions. */
export function nodeOf(source: OtlpSpan): TraceNode {
  const { id, parentId, start, scope, durationMs, error, events } = source
  // Content is often moved to an event, which then holds the attributes that the span would have.
  const carriers = events.filter(({ name }) =>
    /^gen_ai\.(content\.|client\.inference)/.test(name ?? ''),
  )
  const attributes: Fields = Object.assign(
    {},
    ...carriers.map((event) => event.attributes),
    inGenAiTerms(source),
    withoutEnvelopes(source.attributes),
  )
  const { asked, replies } = conversationOf(attributes, events)
  const first = (...keys: string[]): unknown =>
    keys.map((key) => attributes[key]).find((value) => value !== undefined)
  const text = (...keys: string[]): string | undefined => stringOf(first(...keys))
  const operation = text('gen_ai.operation.name', 'llm.request.type', 'ai.operationId')
  const base = { name: source.name, durationMs, error }
  const spend = spendOf(first)
  const node = (span: Span): TraceNode => ({ id, parentId, start, scope, span: defined(span) })

  if (attributes['frozen_eval.judge'] !== undefined) {
    return node({ kind: 'judge', ...base, name: String(attributes['frozen_eval.judge']), ...spend })
  }
  const toolName = text('gen_ai.tool.name', 'ai.toolCall.name')
  const traceloopTool = attributes['traceloop.span.kind'] === 'tool'
  if (
    operation === 'execute_tool' ||
    operation === 'ai.toolCall' ||
    traceloopTool ||
    (toolName && !operation)
  ) {
    return node({
      kind: 'tool',
      ...base,
      name: toolName ?? text('traceloop.entity.name') ?? source.name.replace(/^execute_tool /, ''),
      args: argsOf(
        first('gen_ai.tool.call.arguments', 'ai.toolCall.args', 'traceloop.entity.input'),
      ),
      result: unpacked(
        first('gen_ai.tool.call.result', 'ai.toolCall.result', 'traceloop.entity.output'),
      ),
    })
  }
  // Anthropic's SDK names the model on other calls too, such as a count of tokens.
  const unnamed = spend.model && !source.name.startsWith('anthropic.')
  if (operation ? inference.test(operation) || /^ai\.\w+\.do[A-Z]/.test(operation) : unnamed) {
    const reasons = first('gen_ai.response.finish_reasons', 'gen_ai.response.finish_reason')
    const chatApi = dropsToolCalls(source) ? textOnlyApi.otel : 'otel'
    const span: LlmSpan = {
      kind: 'llm',
      ...base,
      api: /embed/i.test(operation ?? '') ? 'otel-embeddings' : chatApi,
      usage: {},
      ...spend,
      messages: promptOf(asked),
      tools: toolsOf(
        first('gen_ai.tool.definitions', 'ai.prompt.tools') ??
          indexed(attributes, 'llm.request.functions'),
      ),
      ...replyOf(replies?.[0]),
      finishReason: stringOf([unpacked(reasons)].flat()[0]) ?? replies?.[0]?.finishReason,
    }
    return node(span)
  }
  const [method, url] = [text('http.request.method', 'http.method'), text('url.full', 'http.url')]
  if (method && url && parentId && !operation) {
    const status = numberOf(first('http.response.status_code', 'http.status_code'))
    return node({ kind: 'http', ...base, method, url, status })
  }
  const name = text('gen_ai.agent.name', 'gen_ai.workflow.name')
  const documents = listOf(unpacked(attributes['gen_ai.retrieval.documents']))
  return {
    ...node({
      kind: 'step',
      ...base,
      name: (operation?.startsWith('invoke_') && name) || source.name,
      ...(spend.usage || spend.costUsd !== undefined ? spend : {}),
    }),
    messages: promptOf(asked),
    input: unpacked(first('langfuse.observation.input', 'traceloop.entity.input', 'input.value')),
    output:
      replyOf(replies?.at(-1)).text ??
      unpacked(first('langfuse.observation.output', 'traceloop.entity.output', 'output.value')),
    documents,
  }
}

function spendOf(first: (...keys: string[]) => unknown): Spend & Billing {
  const count = (...keys: string[]): number | undefined =>
    numberOf(first(...keys.map((key) => (key.startsWith('ai.') ? key : `gen_ai.usage.${key}`))))
  const usage = defined({
    inputTokens: count(
      'input_tokens',
      'prompt_tokens',
      'ai.usage.inputTokens',
      'ai.usage.promptTokens',
      'ai.usage.tokens',
    ),
    outputTokens: count(
      'output_tokens',
      'completion_tokens',
      'ai.usage.outputTokens',
      'ai.usage.completionTokens',
    ),
    cachedInputTokens: count(
      'cache_read.input_tokens',
      'cache_read_input_tokens',
      'ai.usage.inputTokenDetails.cacheReadTokens',
      'ai.usage.cachedInputTokens',
    ),
    reasoningTokens: count(
      'reasoning.output_tokens',
      'reasoning_tokens',
      'ai.usage.outputTokenDetails.reasoningTokens',
      'ai.usage.reasoningTokens',
    ),
  })
  return defined({
    model: stringOf(first('gen_ai.response.model', 'gen_ai.request.model', 'ai.model.id')),
    usage: Object.keys(usage).length > 0 ? usage : undefined,
    cacheWriteTokens: count(
      'cache_write.input_tokens',
      'cache_creation.input_tokens',
      'cache_creation_input_tokens',
      'ai.usage.inputTokenDetails.cacheWriteTokens',
    ),
    hourCacheWriteTokens: numberOf(
      first('anthropic.usage.cache_creation.ephemeral_1h_input_tokens'),
    ),
    tier: stringOf(first('openai.response.service_tier', 'gen_ai.openai.response.service_tier')),
    costUsd: count('cost'),
  })
}

export function isGenAi({ attributes }: OtlpSpan): boolean {
  return Object.keys(attributes).some((key) =>
    /^(gen_ai\.|(ai\.operationId|(openinference|traceloop)\.span\.kind)$)/.test(key),
  )
}

/** The scores on a span, as its own attributes or as `gen_ai.evaluation.result` events. */
export function scoresOf(span: OtlpSpan): [string, number][] {
  return [span, ...span.events].flatMap(({ attributes }): [string, number][] => {
    const name = stringOf(attributes['gen_ai.evaluation.name'])
    const value = numberOf(attributes['gen_ai.evaluation.score.value'])
    return name && value !== undefined ? [[name, value]] : []
  })
}
