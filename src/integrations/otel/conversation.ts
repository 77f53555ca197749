import { messagesOf, partText, readMessage, type TracedMessage } from './messages.js'
import type { OtlpEvent } from './otlp-read.js'
import { type Fields, fieldsOf, isFields, listOf, unpacked } from './values.js'

/** What a span was asked and what it answered, from whichever generation of the conventions. */
export function conversationOf(
  attributes: Fields,
  events: OtlpEvent[],
): { asked?: TracedMessage[]; replies?: TracedMessage[] } {
  const listed = messagesOf(attributes['gen_ai.input.messages'] ?? attributes['ai.prompt.messages'])
  const isResponses = String(attributes['gen_ai.response.id']).startsWith('resp_')
  const asked =
    (isResponses ? listed?.flatMap(withItems) : listed) ??
    some(indexed(attributes, 'gen_ai.prompt').map(readMessage)) ??
    some(events.flatMap(messageEvent)) ??
    whole(attributes['gen_ai.prompt'], 'user')
  const replies =
    messagesOf(attributes['gen_ai.output.messages']) ??
    some(indexed(attributes, 'gen_ai.completion').map(readMessage)) ??
    some(choices(events)) ??
    whole(attributes['gen_ai.completion'], 'assistant') ??
    aiSdkReply(attributes)
  return { asked: withSystem(asked, attributes['gen_ai.system_instructions']), replies }
}

/** Traceloop writes the list of items that the Responses API was given as one message's text. */
function withItems(message: TracedMessage): TracedMessage[] {
  const items = message.role === 'user' ? listOf(unpacked(message.content)).map(fieldsOf) : []
  const messages = items.flatMap((item): Fields[] => {
    if (item.type === 'function_call') return [{ role: 'assistant', tool_calls: [item] }]
    if (item.type === 'function_call_output') return [{ role: 'tool', content: item.output }]
    return item.role ? [item] : []
  })
  return messagesOf(messages) ?? [message]
}

const some = <Item>(list: Item[]): Item[] | undefined => (list.length > 0 ? list : undefined)

/** `PREFIX.0.role` and `PREFIX.0.tool_calls.1.name`, back as a list of objects. */
export function indexed(attributes: Fields, prefix: string): Fields[] {
  const items = new Map<number, Fields>()
  for (const [key, value] of Object.entries(attributes)) {
    const match = key.startsWith(prefix) && /^\.(\d+)\.(.+)$/.exec(key.slice(prefix.length))
    if (!match) continue
    const index = Number(match[1])
    items.set(index, { ...items.get(index), [match[2] as string]: value })
  }
  return [...items].sort(([a], [b]) => a - b).map(([, item]) => indexedItem(item))
}

function indexedItem(item: Fields): Fields {
  const calls = indexed(item, 'tool_calls')
  const name = item['function_call.name']
  if (name) calls.push({ name, arguments: item['function_call.arguments'] })
  const parts = unpacked(item.content)
  const isPart = (part: unknown): boolean =>
    /^((input_|output_)?(text|image)|image_url|thinking|tool_use|tool_result)$/.test(
      String(fieldsOf(part).type),
    )
  const isParts = Array.isArray(parts) && parts.length > 0 && parts.every(isPart)
  return { tool_calls: calls, ...item, content: isParts ? parts : item.content }
}

function payloadOf({ body, attributes }: OtlpEvent): Fields {
  const payload = unpacked(body ?? attributes['gen_ai.event.content'])
  return isFields(payload) ? payload : attributes
}

function messageEvent(event: OtlpEvent): TracedMessage[] {
  const role = /^gen_ai\.(system|user|assistant|tool)\.message$/.exec(event.name ?? '')?.[1]
  return role ? [readMessage({ ...payloadOf(event), role })] : []
}

function choices(events: OtlpEvent[]): TracedMessage[] {
  return events
    .filter(({ name }) => name === 'gen_ai.choice')
    .map(payloadOf)
    .sort((a, b) => Number(a.index ?? 0) - Number(b.index ?? 0))
    .map(({ message, ...choice }) => {
      const parsed = unpacked(message)
      const fields = isFields(parsed) ? parsed : { content: parsed }
      return readMessage({ ...choice, ...fields, role: 'assistant' })
    })
}

function whole(value: unknown, role: string): TracedMessage[] | undefined {
  if (value === undefined) return undefined
  return messagesOf(value) ?? [readMessage({ role, content: value })]
}

function aiSdkReply(attributes: Fields): TracedMessage[] | undefined {
  const content = attributes['ai.response.text'] ?? attributes['ai.response.object']
  const toolCalls = attributes['ai.response.toolCalls']
  if (content === undefined && toolCalls === undefined) return undefined
  return [readMessage({ role: 'assistant', content, toolCalls })]
}

function withSystem(asked: TracedMessage[] | undefined, instructions: unknown) {
  if (!asked || instructions === undefined || asked[0]?.role === 'system') return asked
  const parts = listOf(unpacked(instructions)).flatMap((part) => partText(part) ?? [])
  const content = parts.length > 0 ? parts.join('\n') : String(instructions)
  return [{ role: 'system' as const, content }, ...asked]
}
