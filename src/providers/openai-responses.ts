import type { Message, ToolCall } from '../run/span.js'
import { billedUsd } from './billed.js'
import {
  argsFrom,
  contentText,
  count,
  errorText,
  type Fields,
  fields,
  items,
  text,
} from './fields.js'
import { definitions, roleOf, systemMessage } from './prompt.js'
import type { Payload, Reader, Reply } from './wire.js'

export const openaiResponses: Reader = {
  api: 'openai-responses',
  path: /\/responses$/,
  fits: (body) =>
    ('model' in body &&
      ['input', 'previous_response_id', 'conversation'].some((name) => name in body)) ||
    'id' in fields(body.prompt),
  prompt: (body) => ({
    model: text(body.model),
    messages: [...systemMessage(text(body.instructions) ?? ''), ...messagesOf(body.input)],
    tools: definitions(
      items(body.tools).flatMap((tool) => (tool.type === 'namespace' ? items(tool.tools) : [tool])),
      (tool) => tool.parameters,
    ),
  }),
  reply,
}

function callOf(item: Fields): ToolCall {
  return { name: text(item.name) ?? '', args: argsFrom(item.arguments) }
}

function messagesOf(input: unknown): Message[] {
  if (typeof input === 'string') return [{ role: 'user', content: input }]
  const messages: Message[] = []
  for (const item of items(input)) {
    const last = messages.at(-1)
    if (item.type === 'function_call') {
      if (last?.role === 'assistant') last.toolCalls = [...(last.toolCalls ?? []), callOf(item)]
      else messages.push({ role: 'assistant', content: '', toolCalls: [callOf(item)] })
    } else if (text(item.type)?.endsWith('_call_output')) {
      messages.push({ role: 'tool', content: contentText(item.output) })
    } else if (item.role) {
      messages.push({ role: roleOf(item.role), content: contentText(item.content) })
    }
  }
  return messages
}

function reply({ events, streamed }: Payload): Reply | undefined {
  let response = streamed ? {} : (events[0] ?? {})
  if (!streamed && !Array.isArray(response.output)) return undefined
  // Built from the events too: a stream may be cut, and some hosts end it with an empty output.
  const built = new Map<unknown, Fields>()
  let deltas = ''
  let ended = !streamed
  let error: string | undefined
  for (const event of streamed ? events : []) {
    const type = text(event.type) ?? ''
    if (event.response) response = fields(event.response)
    if (/^response\.(?:completed|incomplete|failed|done)$/.test(type)) ended = true
    if (type === 'error') error = errorText(event.error ?? event)
    if (type === 'response.output_text.delta') deltas += text(event.delta) ?? ''
    if (type.startsWith('response.output_item.'))
      built.set(event.output_index, { ...fields(event.item) })
    const item = built.get(event.output_index)
    if (item && type === 'response.function_call_arguments.delta') {
      item.arguments = (text(item.arguments) ?? '') + (text(event.delta) ?? '')
    }
  }
  const final = ended ? items(response.output) : []
  const output = final.length > 0 ? final : [...built.values()]
  const parts = output
    .filter(({ type }) => type === 'message')
    .flatMap(({ content }) => items(content))
  const written = contentText(
    parts.filter(({ type }) => type === 'output_text'),
    '',
  )
  const usage = fields(response.usage)
  const failed = response.status === 'failed' ? 'The response failed.' : undefined
  const whole = ended && (response.status ?? 'completed') === 'completed'
  // A model may choose to say nothing, but it spends a token on that.
  const empty = whole && output.length === 0 && !deltas && !usage.output_tokens
  return {
    model: text(response.model),
    text: final.length > 0 ? written : deltas || written,
    toolCalls: output.filter(({ type }) => type === 'function_call').map(callOf),
    usage: {
      inputTokens: count(usage.input_tokens),
      outputTokens: count(usage.output_tokens),
      cachedInputTokens: count(fields(usage.input_tokens_details).cached_tokens),
      reasoningTokens: count(fields(usage.output_tokens_details).reasoning_tokens),
    },
    cacheWriteTokens: count(fields(usage.input_tokens_details).cache_write_tokens),
    tier: text(response.service_tier),
    billedUsd: billedUsd(usage),
    refusal: parts.map(({ refusal }) => text(refusal) ?? '').join('') || undefined,
    finishReason: ended
      ? (text(fields(response.incomplete_details).reason) ?? text(response.status))
      : undefined,
    error:
      error ??
      errorText(response.error) ??
      failed ??
      (empty ? 'The reply has no output.' : undefined),
    pending: !streamed && (response.status === 'queued' || response.status === 'in_progress'),
    cut: !ended,
  }
}
