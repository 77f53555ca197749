import type { Message, ToolCall } from '../run/span.js'
import { noneIn } from './embeddings.js'
import { argsFrom, contentText, count, type Fields, fields, items, ofType, text } from './fields.js'
import { definitions, turn } from './prompt.js'
import type { Payload, Reader, Reply } from './wire.js'

/** Vercel's AI gateway, which carries the AI SDK's own call options and results: versions 2 to 4. */
export const aiGateway: Reader = {
  api: 'ai-gateway',
  path: /\/language-model$/,
  fits: (body) => Array.isArray(body.prompt),
  prompt: (body, _, headers) => ({
    model: headers['ai-language-model-id'],
    messages: items(body.prompt).flatMap(messagesOf),
    tools: definitions(items(body.tools), (tool) => tool.inputSchema),
  }),
  reply,
}

export const aiGatewayEmbeddings: Reader = {
  api: 'ai-gateway-embeddings',
  path: /\/embedding-model$/,
  // Version 2 calls the texts `input`.
  fits: (body) => Array.isArray(body.values) || 'input' in body,
  prompt: (_, __, headers) => ({ model: headers['ai-model-id'] }),
  reply({ events: [body] }) {
    if (!Array.isArray(body?.embeddings)) return undefined
    return {
      toolCalls: [],
      usage: { inputTokens: count(fields(body.usage).tokens) },
      ...gatewayFacts(body),
      error: noneIn(body.embeddings),
    }
  },
}

function messagesOf({ role, content }: Fields): Message[] {
  const parts = items(content)
  // A result inside an assistant's turn is that of a tool which the provider ran.
  const results = role === 'tool' ? ofType(parts, 'tool-result').map(resultText) : []
  return turn(role, text(content) ?? contentText(ofType(parts, 'text')), callsIn(parts), results)
}

function resultText({ output }: Fields): string {
  const { type, value, reason } = fields(output)
  if (type === 'content') return contentText(value)
  return text(value ?? reason) ?? JSON.stringify(value) ?? ''
}

function callsIn(parts: Fields[]): ToolCall[] {
  return ofType(parts, 'tool-call')
    .filter((part) => !part.providerExecuted)
    .map((part) => ({ name: text(part.toolName) ?? '', args: argsFrom(part.input) }))
}

function reply({ events, streamed }: Payload): Reply | undefined {
  const result = streamed ? assembled(events) : events[0]
  if (!Array.isArray(result?.content)) return undefined
  const parts = items(result.content)
  const finishReason = text(fields(result.finishReason).unified ?? result.finishReason)
  const cut = streamed && ofType(events, 'finish').length === 0
  const empty = !cut && parts.length === 0 && /^(?:unknown|other|)$/.test(finishReason ?? '')
  const facts = gatewayFacts(result)
  return {
    ...facts,
    model: text(fields(result.response).modelId) ?? facts.model,
    text: contentText(ofType(parts, 'text'), ''),
    toolCalls: callsIn(parts),
    ...usageOf(fields(result.usage)),
    finishReason,
    error:
      finishReason === 'error'
        ? 'The model stopped with an error.'
        : empty
          ? 'The reply has no content.'
          : undefined,
    cut,
  }
}

/** The stream's parts as the result that a plain call would have got. */
function assembled(events: Fields[]): Fields {
  const content = events.flatMap((event) => {
    if (event.type === 'text-delta') return [{ type: 'text', text: event.delta }]
    return /^(?:tool-call|reasoning-delta|file)$/.test(text(event.type) ?? '') ? [event] : []
  })
  const response = ofType(events, 'response-metadata').findLast(({ modelId }) => modelId)
  return { ...ofType(events, 'finish').at(-1), response, content }
}

function usageOf(usage: Fields): Pick<Reply, 'usage' | 'cacheWriteTokens'> {
  const input = fields(usage.inputTokens)
  const output = fields(usage.outputTokens)
  const cached = count(input.cacheRead ?? usage.cachedInputTokens)
  const reasoning = count(output.reasoning ?? usage.reasoningTokens)
  let inputTokens = count(input.total ?? usage.inputTokens)
  let outputTokens = count(output.total ?? usage.outputTokens)
  // Version 2 passes on each provider's way of counting, and only the figures show which it is.
  if (inputTokens !== undefined && outputTokens !== undefined) {
    if (reasoning && usage.totalTokens === inputTokens + outputTokens + reasoning)
      outputTokens += reasoning
    if (cached && cached > inputTokens) inputTokens += cached
  }
  return {
    usage: { inputTokens, outputTokens, cachedInputTokens: cached, reasoningTokens: reasoning },
    cacheWriteTokens: count(input.cacheWrite),
  }
}

function gatewayFacts({ providerMetadata }: Fields): Pick<Reply, 'model' | 'billedUsd'> {
  const { cost, marketCost, routing } = fields(fields(providerMetadata).gateway)
  const { canonicalSlug, originalModelId } = fields(routing)
  const [charged, market] = [cost, marketCost].map((amount) =>
    count(text(amount) ? Number(amount) : amount),
  )
  // With the user's own provider key the gateway charges nothing, and the provider sends the bill.
  return {
    model: text(canonicalSlug ?? originalModelId),
    billedUsd: charged || (market ?? charged),
  }
}
