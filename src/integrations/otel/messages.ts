import { textOf } from '../../metrics/text-of.js'
import type { Message, ToolCall, ToolDefinition } from '../../run/span.js'
import { defined, type Fields, fieldsOf, isFields, listOf, stringOf, unpacked } from './values.js'

/** A message whose `content` is absent was recorded with content capture off. */
export interface TracedMessage extends Omit<Message, 'content'> {
  content?: string
  finishReason?: string
}

const roles = new Map<unknown, Message['role']>([
  ['system', 'system'],
  ['developer', 'system'],
  ['assistant', 'assistant'],
  ['model', 'assistant'],
  ['ai', 'assistant'],
  ['tool', 'tool'],
  ['function', 'tool'],
])

/** A message, a list or `{ messages }`; `undefined` if the value is no conversation. */
export function messagesOf(value: unknown): TracedMessage[] | undefined {
  const parsed = unpacked(value)
  const list = [fieldsOf(parsed).messages ?? parsed].flat().map(fromLangChain)
  return list.length > 0 && list.every(isMessage) ? list.map(readMessage) : undefined
}

/** LangChain writes a message's role as its class in JavaScript, and as its `type` in Python. */
function fromLangChain(value: unknown): unknown {
  const { lc, id, kwargs, type, data, role } = fieldsOf(value)
  const kind = /^(human|ai|system|tool|function)(?:Message(?:Chunk)?)?$/i.exec(
    String(lc ? listOf(id).at(-1) : type),
  )?.[1]
  return kind && role === undefined ? { ...fieldsOf(kwargs ?? data ?? value), role: kind } : value
}

function isMessage(value: unknown): value is Fields {
  const keys = ['parts', 'content', 'tool_calls', 'toolCalls', 'function_call']
  return isFields(value) && typeof value.role === 'string' && keys.some((key) => key in value)
}

/** Reads the conventions' `parts`, and the providers' own shapes that instrumentations copy. */
export function readMessage(message: Fields): TracedMessage {
  const body = message.parts ?? message.content ?? undefined
  const parts = Array.isArray(body) ? body : []
  const calls = [
    ...parts.filter(isToolCall),
    ...listOf(unpacked(message.tool_calls ?? message.toolCalls)),
    ...(message.function_call ? [message.function_call] : []),
  ]
  const toolCalls = calls.flatMap(toolCallOf)
  const texts = parts.flatMap((part) => partText(part) ?? [])
  const withheld = texts.length === 0 && parts.some((part) => fieldsOf(part).type === 'text')
  const whole = Array.isArray(body) ? texts.join('') : textOf(body)
  return defined({
    // Some APIs send tools' results in the user's name.
    role:
      parts.length > 0 && parts.every(isToolResult)
        ? 'tool'
        : (roles.get(String(message.role).toLowerCase()) ?? 'user'),
    content: body === undefined || withheld ? undefined : whole,
    toolCalls: toolCalls.length > 0 ? toolCalls : undefined,
    finishReason: stringOf(message.finish_reason),
  })
}

function isToolCall(part: unknown): boolean {
  const { type, functionCall } = fieldsOf(part)
  return /^(tool[_-]call|tool_use|function_call)$/.test(String(type)) || isFields(functionCall)
}

const isToolResult = (part: unknown): boolean =>
  /^(tool_call_response|tool[_-]result)$/.test(String(fieldsOf(part).type))

export function partText(value: unknown): string | undefined {
  if (typeof value === 'string') return value
  const part = fieldsOf(value)
  const type = String(part.type ?? 'text')
  if (isToolResult(part)) {
    const result = part.response ?? part.result ?? part.content ?? fieldsOf(part.output).value
    return result === undefined ? undefined : textOf(result)
  }
  const text = part.content ?? part.text
  const visible = /^((input|output)_)?text$/.test(type) && part.thought !== true
  return visible && typeof text === 'string' ? text : undefined
}

function toolCallOf(value: unknown): ToolCall[] {
  const outer = fieldsOf(value)
  const call = fieldsOf(outer.function ?? outer.functionCall ?? outer)
  const name = stringOf(call.name ?? call.toolName)
  return name ? [{ name, args: argsOf(call.arguments ?? call.args ?? call.input) }] : []
}

export const argsOf = (value: unknown): unknown => (value === '' ? {} : unpacked(value))

export function toolsOf(value: unknown): ToolDefinition[] | undefined {
  const tools = listOf(unpacked(value)).flatMap((item) => {
    const outer = fieldsOf(unpacked(item))
    const tool = fieldsOf(outer.function ?? outer)
    const name = stringOf(tool.name)
    const schema = tool.parameters ?? tool.inputSchema ?? tool.input_schema ?? tool.arguments
    const description = stringOf(tool.description)
    return name ? [defined({ name, description, parameters: unpacked(schema) })] : []
  })
  return tools.length > 0 ? tools : undefined
}

/** The prompt of an `llm` span; `undefined` if none of it was captured. */
export function promptOf(messages: TracedMessage[] | undefined): Message[] | undefined {
  if (!messages?.some(({ content }) => content !== undefined)) return undefined
  return messages.map(({ role, content = '', toolCalls }) => defined({ role, content, toolCalls }))
}

/** A reply that only calls tools has no text, which is not the same as text that was withheld. */
export function replyOf(reply: TracedMessage | undefined): {
  text?: string
  toolCalls: ToolCall[]
} {
  const toolCalls = reply?.toolCalls ?? []
  const captured = toolCalls.some(({ args }) => args !== undefined)
  const text = reply?.content || undefined
  return {
    text: text ?? (captured ? '' : toolCalls.length > 0 ? undefined : reply?.content),
    toolCalls,
  }
}
