import type { Draft, Writer } from './writer.js'

const head = ({ id, model }: Draft, object: string): object => ({
  id: `chatcmpl-${id}`,
  object,
  created: 1_700_000_000,
  model,
})
const reasonOf = (draft: Draft): string =>
  draft.finishReason ?? (draft.toolCalls.length > 0 ? 'tool_calls' : 'stop')
const callsOf = ({ toolCalls }: Draft): object[] =>
  toolCalls.map(({ id, name, argsText }) => ({
    id,
    type: 'function',
    function: { name, arguments: argsText },
  }))

function usageOf({ usage }: Draft): object | undefined {
  return (
    usage && {
      prompt_tokens: usage.inputTokens,
      completion_tokens: usage.outputTokens,
      total_tokens: usage.inputTokens + usage.outputTokens,
      prompt_tokens_details: { cached_tokens: usage.cachedInputTokens },
      completion_tokens_details: { reasoning_tokens: usage.reasoningTokens },
    }
  )
}

export const openaiChat: Writer = {
  body(draft) {
    const calls = draft.toolCalls.length > 0 ? callsOf(draft) : undefined
    const message = {
      role: 'assistant',
      content: draft.text || (calls ? null : ''),
      refusal: null,
      tool_calls: calls,
    }
    const choices = [{ index: 0, message, logprobs: null, finish_reason: reasonOf(draft) }]
    return { ...head(draft, 'chat.completion'), choices, usage: usageOf(draft) }
  },
  events(draft) {
    const chunk = (delta: object, reason: string | null = null): Record<string, unknown> => ({
      ...head(draft, 'chat.completion.chunk'),
      choices: [{ index: 0, delta, finish_reason: reason }],
    })
    return [
      chunk({ role: 'assistant', content: '' }),
      ...draft.pieces.map((content) => chunk({ content })),
      ...callsOf(draft).map((call, index) => chunk({ tool_calls: [{ index, ...call }] })),
      { ...chunk({}, reasonOf(draft)), usage: usageOf(draft) },
      '[DONE]',
    ]
  },
}
