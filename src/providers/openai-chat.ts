import { mapped } from '../run/mapped.js'
import type { ToolCall } from '../run/span.js'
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
import { huggingFaceModel } from './hugging-face.js'
import { definitions, messageWith, roleOf } from './prompt.js'
import type { Billing, Payload, Prompt, Reader, Reply } from './wire.js'

export const openaiChat: Reader = {
  api: 'openai-chat',
  path: /\/chat\/completions$/,
  fits: (body) => Array.isArray(body.messages),
  prompt: chatPrompt,
  reply,
}

/** The older text completions, whose replies have the same frame. */
export const openaiCompletions: Reader = {
  api: 'openai-completions',
  path: /\/completions$/,
  fits: (body) => 'prompt' in body && ('model' in body || 'max_tokens' in body),
  prompt: (body, path) => ({
    model: modelOf(body, path),
    messages: [{ role: 'user', content: contentText(body.prompt) }],
  }),
  reply,
}

/** Azure names the deployment in the path, and Hugging Face the model. */
export function modelOf(body: Fields, path: string): string | undefined {
  return text(body.model) ?? /\/deployments\/([^/]+)/.exec(path)?.[1] ?? huggingFaceModel(path)
}

export function chatPrompt(body: Fields, path: string): Prompt {
  const offered = mapped(items(body.tools), (tool) => fields(tool.function ?? tool.custom))
  return {
    model: modelOf(body, path),
    messages: mapped(items(body.messages), (message) =>
      messageWith(roleOf(message.role), contentText(message.content), callsIn(message)),
    ),
    tools: definitions([...offered, ...items(body.functions)], (tool) => tool.parameters),
  }
}

export function callsIn(message: Fields): ToolCall[] {
  if (!hasCalls(message)) return []
  const calls = new Calls()
  calls.add(message, false)
  return calls.finished()
}

const hasCalls = (message: Fields): unknown => message.tool_calls || message.function_call

interface PartialCall {
  id?: string
  name: string
  args: unknown
}

/** Joins the pieces of streamed tool calls. */
class Calls {
  private readonly all: PartialCall[] = []
  private byIndex?: Map<unknown, PartialCall>

  add(message: Fields, streamed: boolean): void {
    if (!hasCalls(message)) return
    this.byIndex ??= new Map()
    const legacy = message.function_call
      ? [{ index: 'legacy', function: message.function_call }]
      : []
    for (const piece of items([message.tool_calls ?? [], legacy].flat())) {
      const { name, arguments: args } = fields(piece.function)
      const id = text(piece.id) || undefined
      let call = streamed ? this.byIndex.get(piece.index) : undefined
      // Some hosts give every call the same index, or none, and send each one whole.
      const another = id ? call?.id && id !== call.id : piece.index == null || isWhole(call?.args)
      if (!call || (name && call.name && another)) {
        call = { id, name: '', args: '' }
        this.byIndex.set(piece.index, call)
        this.all.push(call)
      }
      call.name = text(name) || call.name
      if (typeof args === 'string' && typeof call.args === 'string') call.args += args
      else if (args) call.args = args
    }
  }

  finished(): ToolCall[] {
    return mapped(this.all, ({ name, args }) => ({ name, args: argsFrom(args) }))
  }
}

function isWhole(args: unknown): boolean {
  return args !== '' && typeof argsFrom(args) === 'object'
}

function reply({ events, streamed, done }: Payload): Reply | undefined {
  const { choices, object } = events[0] ?? {}
  const framed = Array.isArray(choices) || choices === null || object === 'chat.completion'
  if (!streamed && !framed) return undefined
  const calls = new Calls()
  const result: Reply = { toolCalls: [], usage: {} }
  let visible = ''
  let answered = false
  for (const event of events) {
    result.model = text(event.model) || result.model
    result.tier = text(event.service_tier) ?? result.tier
    const usage = event.usage ?? fields(event.x_groq).usage
    if (usage) Object.assign(result, usageOf(fields(usage), result.model))
    const choice = items(event.choices).find(({ index }) => !streamed || !index)
    if (!choice) continue
    answered = true
    const message = fields(streamed ? (choice.delta ?? choice.message) : choice.message)
    const parts = Array.isArray(message.content) && items(message.content)
    visible += parts
      ? contentText(
          parts.filter(({ type }) => type === 'text'),
          '',
        )
      : (text(message.content) ?? text(choice.text) ?? '')
    calls.add(message, streamed)
    if (text(message.refusal)) result.refusal = (result.refusal ?? '') + message.refusal
    result.finishReason = text(choice.finish_reason) || result.finishReason
    result.error ??= errorText(choice.error)
  }
  if (result.finishReason === 'error') result.error ??= 'The model stopped with an error.'
  const cut = streamed && !done && !result.finishReason
  if (!cut && !answered) result.error ??= 'The reply has no choices.'
  result.text = visible
  result.toolCalls = calls.finished()
  result.cut = cut
  return result
}

function usageOf(usage: Fields, model = ''): Pick<Reply, 'usage'> & Billing {
  const inputTokens = count(usage.prompt_tokens)
  const completion = count(usage.completion_tokens)
  const details = fields(usage.prompt_tokens_details)
  const written = fields(usage.completion_tokens_details)
  const reasoningTokens = count(written.reasoning_tokens)
  const rest = (count(usage.total_tokens) ?? 0) - (inputTokens ?? 0) - (completion ?? 0)
  const audio = { input: count(details.audio_tokens), output: count(written.audio_tokens) }
  const sum = (inputTokens ?? 0) + (completion ?? 0) + (reasoningTokens ?? 0)
  // Some hosts count reasoning beside the completion, not inside it; only the total shows which.
  const apart = usage.total_tokens === sum ? (reasoningTokens ?? 0) : 0
  return {
    usage: {
      inputTokens,
      outputTokens: completion === undefined ? undefined : completion + apart,
      cachedInputTokens: count(details.cached_tokens) ?? count(usage.prompt_cache_hit_tokens),
      reasoningTokens,
    },
    cacheWriteTokens: count(details.cache_write_tokens),
    audio: audio.input || audio.output ? audio : undefined,
    // In this format, Gemini's thinking is in the total alone.
    uncountedOutput: rest > apart && /gemini/i.test(model) ? rest - apart : undefined,
    imageOutput: count(written.image_tokens),
    billedUsd: billedUsd(usage),
  }
}
