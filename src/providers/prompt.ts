import type { Message, ToolCall, ToolDefinition } from '../run/span.js'
import { type Fields, text } from './fields.js'

export function roleOf(role: unknown): Message['role'] {
  if (role === 'system' || role === 'developer') return 'system'
  if (role === 'assistant' || role === 'model') return 'assistant'
  return role === 'tool' || role === 'function' ? 'tool' : 'user'
}

export function messageWith(
  role: Message['role'],
  content: string,
  toolCalls: ToolCall[],
): Message {
  return toolCalls.length > 0 ? { role, content, toolCalls } : { role, content }
}

export function definitions(
  tools: Fields[],
  schemaOf: (tool: Fields) => unknown,
): ToolDefinition[] | undefined {
  const named = tools.filter((tool) => typeof tool.name === 'string')
  if (named.length === 0) return undefined
  return named.map((tool) => ({
    name: tool.name as string,
    description: text(tool.description),
    parameters: schemaOf(tool),
  }))
}

/** The system text as a message, if there is any. */
export function systemMessage(content: string): Message[] {
  return content ? [{ role: 'system', content }] : []
}

/** A turn whose blocks may hold tool results, which become messages of their own before it. */
export function turn(
  role: unknown,
  content: string,
  calls: ToolCall[],
  results: string[],
): Message[] {
  const tools = results.map((result): Message => ({ role: 'tool', content: result }))
  const bare = results.length > 0 && !content && calls.length === 0
  return bare ? tools : [...tools, messageWith(roleOf(role), content, calls)]
}

/** A path segment as it was before URL encoding. */
export function decoded(segment: string | undefined): string | undefined {
  try {
    return segment && decodeURIComponent(segment)
  } catch {
    return segment
  }
}
