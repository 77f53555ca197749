import type { Message, ToolCall } from '../run/span.js'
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
import { definitions, roleOf, systemMessage } from './prompt.js'
import type { Payload, Reader, Reply } from './wire.js'

/** Gemini's Interactions API, which lists `steps`, or `outputs` in its first revision. */
export const geminiInteractions: Reader = {
  api: 'gemini-interactions',
  path: /\/interactions$/,
  fits: (body) =>
    'input' in body && (typeof body.model === 'string' || typeof body.agent === 'string'),
  prompt: (body) => ({
    model: text(body.model ?? body.agent),
    messages: [...systemMessage(text(body.system_instruction) ?? ''), ...messagesOf(body.input)],
    tools: definitions(ofType(items(body.tools), 'function'), (tool) => tool.parameters),
  }),
  reply,
}

function callOf(step: Fields): ToolCall {
  return { name: text(step.name) ?? '', args: argsFrom(step.partial || step.arguments) }
}

/** Steps, turns and bare content as one list of blocks, each with the role of what held it. */
function blocksOf(input: unknown): Fields[] {
  if (typeof input === 'string') return [{ type: 'text', text: input }]
  return items(Array.isArray(input) ? input : [input]).flatMap((step) => {
    if (step.content === undefined) return [step]
    const role = step.type === 'model_output' ? 'model' : (step.role ?? 'user')
    const blocks = text(step.content) ? [{ type: 'text', text: step.content }] : items(step.content)
    return blocks.map((block) => ({ ...block, role }))
  })
}

function messagesOf(input: unknown): Message[] {
  const messages: Message[] = []
  for (const block of blocksOf(input)) {
    const last = messages.at(-1)
    if (block.type === 'function_call') {
      if (last?.role === 'assistant') last.toolCalls = [...(last.toolCalls ?? []), callOf(block)]
      else messages.push({ role: 'assistant', content: '', toolCalls: [callOf(block)] })
    } else if (block.type === 'function_result') {
      const content = contentText(block.result) || (JSON.stringify(block.result) ?? '')
      messages.push({ role: 'tool', content })
    } else if (block.type === 'text') {
      const role = roleOf(block.role)
      if (last?.role === role) last.content += `\n${text(block.text) ?? ''}`
      else messages.push({ role, content: text(block.text) ?? '' })
    }
  }
  return messages
}

function reply({ events, streamed }: Payload): Reply | undefined {
  const body = streamed ? assembled(events) : (events[0] ?? {})
  const status = text(body.status)
  if (!streamed && !status) return undefined
  const steps = items(body.steps ?? body.outputs)
  // A stored interaction repeats the turns before this one.
  const given = steps.findLastIndex(
    ({ type }) => type === 'user_input' || type === 'function_result',
  )
  const blocks = blocksOf(steps.slice(given + 1))
  const usage = fields(body.usage)
  const cut = streamed && !events.some(isLast)
  const empty = status === 'completed' && steps.length === 0 && !usage.total_output_tokens
  return {
    model: text(body.model),
    text: contentText(ofType(blocks, 'text'), ''),
    toolCalls: ofType(blocks, 'function_call').map(callOf),
    usage: {
      inputTokens: total(usage.total_input_tokens, usage.total_tool_use_tokens),
      outputTokens: total(usage.total_output_tokens, usage.total_thought_tokens),
      cachedInputTokens: count(usage.total_cached_tokens),
      reasoningTokens: count(usage.total_thought_tokens),
    },
    tier: text(body.service_tier),
    finishReason: cut ? undefined : status,
    error:
      status === 'failed'
        ? 'The interaction failed.'
        : empty && !cut
          ? 'The reply has no output.'
          : undefined,
    pending: !streamed && status === 'in_progress',
    cut,
  }
}

function isLast({ event_type }: Fields): boolean {
  return event_type === 'interaction.completed' || event_type === 'interaction.complete'
}

function assembled(events: Fields[]): Fields {
  let interaction: Fields = {}
  const steps = new Map<unknown, Fields>()
  for (const event of events) {
    interaction = { ...interaction, ...fields(event.interaction) }
    const [, phase] = /^(?:step|content)\.(start|delta)$/.exec(text(event.event_type) ?? '') ?? []
    if (!phase) continue
    const step = steps.get(event.index) ?? { ...fields(event.step ?? event.content) }
    steps.set(event.index, step)
    const delta = fields(event.delta)
    if (delta.type === 'text') {
      const before = text(step.text) ?? contentText(step.content, '')
      Object.assign(step, { type: 'text', content: undefined })
      step.text = before + (text(delta.text) ?? '')
    } else if (delta.type === 'arguments_delta') {
      step.partial = (text(step.partial) ?? '') + (text(delta.arguments) ?? '')
    } else if (delta.type === 'function_call') Object.assign(step, delta)
  }
  return steps.size > 0 ? { ...interaction, steps: [...steps.values()] } : interaction
}
