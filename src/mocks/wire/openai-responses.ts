import type { Draft, Writer } from './writer.js'

type Item = Record<string, unknown> & { id: string }

const partOf = (text: string): object => ({
  type: 'output_text',
  text,
  annotations: [],
  logprobs: [],
})

function outputOf({ id, text, toolCalls }: Draft): Item[] {
  const message = {
    id: `msg_${id}`,
    type: 'message',
    role: 'assistant',
    status: 'completed',
    content: [partOf(text)],
  }
  const calls = toolCalls.map((call) => ({
    id: `fc_${call.id}`,
    type: 'function_call',
    status: 'completed',
    call_id: call.id,
    name: call.name,
    arguments: call.argsText,
  }))
  return text || calls.length === 0 ? [message, ...calls] : calls
}

function body(draft: Draft): Record<string, unknown> {
  const { id, model, usage, finishReason = 'completed' } = draft
  const whole = finishReason === 'completed'
  return {
    id: `resp_${id}`,
    object: 'response',
    created_at: 1_700_000_000,
    model,
    status: whole ? 'completed' : 'incomplete',
    error: null,
    incomplete_details: whole ? null : { reason: finishReason },
    output: outputOf(draft),
    usage: {
      input_tokens: usage?.inputTokens ?? 0,
      output_tokens: usage?.outputTokens ?? 0,
      total_tokens: usage ? usage.inputTokens + usage.outputTokens : 0,
      input_tokens_details: { cached_tokens: usage?.cachedInputTokens },
      output_tokens_details: { reasoning_tokens: usage?.reasoningTokens },
    },
  }
}

function itemEvents(draft: Draft, item: Item, output_index: number): Record<string, unknown>[] {
  const at = { item_id: item.id, output_index }
  const part = { ...at, content_index: 0 }
  const isText = item.type === 'message'
  const middle = isText
    ? [
        { type: 'response.content_part.added', ...part, part: partOf('') },
        ...draft.pieces.map((delta) => ({
          type: 'response.output_text.delta',
          ...part,
          delta,
          logprobs: [],
        })),
        { type: 'response.output_text.done', ...part, text: draft.text, logprobs: [] },
        { type: 'response.content_part.done', ...part, part: partOf(draft.text) },
      ]
    : [
        { type: 'response.function_call_arguments.delta', ...at, delta: item.arguments },
        {
          type: 'response.function_call_arguments.done',
          ...at,
          name: item.name,
          arguments: item.arguments,
        },
      ]
  const empty = {
    ...item,
    status: 'in_progress',
    ...(isText ? { content: [] } : { arguments: '' }),
  }
  return [
    { type: 'response.output_item.added', output_index, item: empty },
    ...middle,
    { type: 'response.output_item.done', output_index, item },
  ]
}

export const openaiResponses: Writer = {
  named: true,
  body,
  events(draft) {
    const response = body(draft)
    return [
      {
        type: 'response.created',
        response: {
          ...response,
          status: 'in_progress',
          incomplete_details: null,
          output: [],
          usage: null,
        },
      },
      ...outputOf(draft).flatMap((item, i) => itemEvents(draft, item, i)),
      { type: `response.${response.status}`, response },
    ].map((event, sequence_number) => ({ ...event, sequence_number }))
  },
}
