import type { ToolCall } from '../run/span.js'
import {
  argsFrom,
  contentText,
  count,
  type Fields,
  fields,
  items,
  ofType,
  text,
  total,
} from './fields.js'
import { decoded, definitions, systemMessage, turn } from './prompt.js'
import type { Billing, Payload, Reader, Reply } from './wire.js'

/** Also as Vertex (`:rawPredict`) and Bedrock (`/invoke`) serve it. */
export const anthropicMessages: Reader = {
  api: 'anthropic-messages',
  path: /\/messages$|:(?:rawPredict|streamRawPredict)$|\/model\/.+\/invoke(?:-with-response-stream)?$/,
  fits: (body) => Array.isArray(body.messages) && ('model' in body || 'anthropic_version' in body),
  prompt: (body, path) => ({
    model: text(body.model) ?? decoded(/\/models?\/(.+)(?::\w+Predict|\/invoke)/.exec(path)?.[1]),
    messages: [
      ...systemMessage(contentText(body.system)),
      ...items(body.messages).flatMap(({ role, content }) => {
        const results = ofType(items(content), 'tool_result').map((block) =>
          contentText(block.content),
        )
        return turn(role, contentText(content), callsIn(items(content)), results)
      }),
    ],
    tools: definitions(items(body.tools), (tool) => tool.input_schema),
  }),
  reply,
}

function callsIn(blocks: Fields[]): ToolCall[] {
  return ofType(blocks, 'tool_use').map((block) => ({
    name: text(block.name) ?? '',
    args: argsFrom(block.partial || block.input),
  }))
}

function reply({ events, streamed }: Payload): Reply | undefined {
  const message = streamed ? assembled(events) : events[0]
  if (!Array.isArray(message?.content)) return undefined
  const blocks = items(message.content)
  const usage = fields(message.usage)
  const compactions = ofType(items(usage.iterations), 'compaction')
  const finishReason = text(message.stop_reason)
  const cut = streamed && !finishReason && ofType(events, 'message_stop').length === 0
  return {
    model: text(message.model),
    text: contentText(ofType(blocks, 'text'), ''),
    toolCalls: callsIn(blocks),
    // The count that opens a stream is a placeholder until the last delta replaces it.
    ...usageOf(streamed && !finishReason ? { ...usage, output_tokens: undefined } : usage),
    uncounted: compactions.length > 0 ? compactions.map(usageOf) : undefined,
    // Its priority tier draws on capacity that was bought ahead, and has no token rate of its own.
    tier: usage.speed === 'fast' ? 'fast' : undefined,
    finishReason,
    refusal: refusalOf(fields(message.stop_details)),
    error: !cut && !finishReason && blocks.length === 0 ? 'The reply has no content.' : undefined,
    cut,
  }
}

function usageOf(usage: Fields): Pick<Reply, 'usage'> & Billing {
  const { cache_read_input_tokens: read, cache_creation_input_tokens: written } = usage
  return {
    usage: {
      inputTokens: total(usage.input_tokens, read, written),
      outputTokens: count(usage.output_tokens),
      cachedInputTokens: count(read),
      reasoningTokens: count(fields(usage.output_tokens_details).thinking_tokens),
    },
    cacheWriteTokens: count(written),
    hourCacheWriteTokens: count(fields(usage.cache_creation).ephemeral_1h_input_tokens),
  }
}

function refusalOf({ category, explanation }: Fields): string | undefined {
  return [category, explanation].filter(text).join(': ') || undefined
}

function assembled(events: Fields[]): Fields {
  let message: Fields = {}
  let usage: Fields = {}
  const blocks = new Map<unknown, Fields>()
  for (const event of events) {
    const delta = fields(event.delta)
    const block = blocks.get(event.index)
    if (event.type === 'message_start') message = fields(event.message)
    else if (event.type === 'message_delta')
      message = {
        ...message,
        stop_reason: delta.stop_reason ?? message.stop_reason,
        stop_details: delta.stop_details ?? message.stop_details,
      }
    else if (event.type === 'content_block_start')
      blocks.set(event.index, { ...fields(event.content_block) })
    else if (block && delta.type === 'text_delta')
      block.text = (text(block.text) ?? '') + (text(delta.text) ?? '')
    else if (block && delta.type === 'input_json_delta')
      block.partial = (text(block.partial) ?? '') + (text(delta.partial_json) ?? '')
    // Counts are running totals, so a later one replaces an earlier one.
    const counts = Object.entries(fields(event.usage ?? fields(event.message).usage))
    usage = { ...usage, ...Object.fromEntries(counts.filter(([, value]) => value !== null)) }
  }
  return { ...message, usage, content: [...items(message.content), ...blocks.values()] }
}
