import type { ToolCall } from '../run/span.js'
import { argsFrom, contentText, count, type Fields, fields, items, text, total } from './fields.js'
import { decoded, definitions, systemMessage, turn } from './prompt.js'
import type { Payload, Reader, Reply } from './wire.js'

export const bedrockConverse: Reader = {
  api: 'bedrock-converse',
  path: /\/model\/.+\/converse(?:-stream)?$/,
  fits: () => true,
  prompt: (body, path) => ({
    model: decoded(/\/model\/(.+)\/converse/.exec(path)?.[1]),
    messages: [
      ...systemMessage(contentText(body.system)),
      ...items(body.messages).flatMap(({ role, content }) => {
        const blocks = items(content)
        const results = blocks.filter((block) => block.toolResult).map(resultText)
        return turn(role, contentText(blocks), callsIn(blocks), results)
      }),
    ],
    tools: definitions(
      items(fields(body.toolConfig).tools).map((tool) => fields(tool.toolSpec)),
      (tool) => fields(tool.inputSchema).json,
    ),
  }),
  reply,
}

function resultText({ toolResult }: Fields): string {
  const parts = items(fields(toolResult).content)
  return contentText(parts.map((part) => ('json' in part ? JSON.stringify(part.json) : part)))
}

function callsIn(blocks: Fields[]): ToolCall[] {
  return blocks
    .map((block) => fields(block.toolUse))
    .filter(({ name, type }) => name && type !== 'server_tool_use')
    .map(({ name, input }) => ({ name: text(name) ?? '', args: argsFrom(input) }))
}

function reply({ events, streamed }: Payload): Reply | undefined {
  const body = streamed ? assembled(events) : events[0]
  if (!body?.output) return undefined
  const blocks = items(fields(fields(body.output).message).content)
  const usage = fields(body.usage)
  const cited = (block: Fields): Fields[] => [
    block,
    ...items(fields(block.citationsContent).content),
  ]
  return {
    text: contentText(blocks.flatMap(cited), ''),
    toolCalls: callsIn(blocks),
    usage: {
      inputTokens: total(
        usage.inputTokens,
        usage.cacheReadInputTokens,
        usage.cacheWriteInputTokens,
      ),
      outputTokens: count(usage.outputTokens),
      cachedInputTokens: count(usage.cacheReadInputTokens),
    },
    cacheWriteTokens: count(usage.cacheWriteInputTokens),
    hourCacheWriteTokens: count(
      items(usage.cacheDetails).find(({ ttl }) => ttl === '1h')?.inputTokens,
    ),
    tier: text(fields(body.serviceTier).type),
    finishReason: text(body.stopReason),
    error:
      !streamed && !body.stopReason && blocks.length === 0
        ? 'The reply has no content.'
        : undefined,
    cut: streamed && !body.stopReason,
  }
}

/** The stream's events as the body that a plain call would have got. */
function assembled(events: Fields[]): Fields {
  const blocks = new Map<unknown, Fields>()
  for (const event of events) {
    const { contentBlockIndex, start, delta } = fields(
      event.contentBlockStart ?? event.contentBlockDelta,
    )
    const block = blocks.get(contentBlockIndex) ?? { ...fields(start) }
    blocks.set(contentBlockIndex, block)
    block.text = (text(block.text) ?? '') + (text(fields(delta).text) ?? '')
    const piece = text(fields(fields(delta).toolUse).input)
    const call = fields(block.toolUse)
    if (piece) block.toolUse = { ...call, input: (text(call.input) ?? '') + piece }
  }
  return {
    ...fields(events.findLast((event) => event.metadata)?.metadata),
    output: { message: { content: [...blocks.values()] } },
    stopReason: fields(events.find((event) => event.messageStop)?.messageStop).stopReason,
  }
}
