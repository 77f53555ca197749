import type { Draft, Writer } from './writer.js'

function body({ id, model, text, toolCalls, usage, finishReason }: Draft) {
  const calls = toolCalls.map((call) => ({
    type: 'tool_use',
    id: call.id,
    name: call.name,
    input: call.args,
  }))
  return {
    id: `msg_${id}`,
    type: 'message',
    role: 'assistant',
    model,
    content: [...(text ? [{ type: 'text', text }] : []), ...calls],
    stop_reason: finishReason ?? (calls.length > 0 ? 'tool_use' : 'end_turn'),
    stop_sequence: null,
    usage: {
      input_tokens: (usage?.inputTokens ?? 0) - (usage?.cachedInputTokens ?? 0),
      output_tokens: usage?.outputTokens ?? 0,
      cache_read_input_tokens: usage?.cachedInputTokens,
    },
  }
}

export const anthropicMessages: Writer = {
  named: true,
  body,
  events(draft) {
    const message = body(draft)
    const { stop_reason, stop_sequence, usage } = message
    const text = {
      start: { type: 'text', text: '' },
      deltas: draft.pieces.map((piece) => ({ type: 'text_delta', text: piece })),
    }
    const calls = draft.toolCalls.map(({ id, name, argsText }) => ({
      start: { type: 'tool_use', id, name, input: {} },
      deltas: [{ type: 'input_json_delta', partial_json: argsText }],
    }))
    return [
      {
        type: 'message_start',
        message: {
          ...message,
          content: [],
          stop_reason: null,
          usage: { ...usage, output_tokens: 0 },
        },
      },
      ...(draft.text ? [text, ...calls] : calls).flatMap(({ start, deltas }, index) => [
        { type: 'content_block_start', index, content_block: start },
        ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
        { type: 'content_block_stop', index },
      ]),
      {
        type: 'message_delta',
        delta: { stop_reason, stop_sequence },
        usage: { output_tokens: usage.output_tokens },
      },
      { type: 'message_stop' },
    ]
  },
}
