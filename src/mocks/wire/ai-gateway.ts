import type { Draft, Writer } from './writer.js'

/** Version 2 of the format, which AI SDK 5 speaks, has flat counts and a bare finish reason. */
function endingOf({ usage, toolCalls, finishReason, version }: Draft): object {
  const reason = finishReason ?? (toolCalls.length > 0 ? 'tool-calls' : 'stop')
  if (version === '2') {
    const totalTokens = usage && usage.inputTokens + usage.outputTokens
    return { finishReason: reason, usage: { ...usage, totalTokens } }
  }
  const { cachedInputTokens: cacheRead, reasoningTokens: reasoning } = usage ?? {}
  return {
    finishReason: { unified: reason, raw: reason },
    usage: {
      inputTokens: {
        total: usage?.inputTokens,
        noCache: usage && usage.inputTokens - (cacheRead ?? 0),
        cacheRead,
      },
      outputTokens: {
        total: usage?.outputTokens,
        text: usage && usage.outputTokens - (reasoning ?? 0),
        reasoning,
      },
    },
  }
}

function callsOf({ toolCalls }: Draft): Record<string, unknown>[] {
  return toolCalls.map(({ id, name, argsText }) => ({
    type: 'tool-call',
    toolCallId: id,
    toolName: name,
    input: argsText,
  }))
}

export const aiGateway: Writer = {
  body(draft) {
    const { id, model, text, toolCalls } = draft
    const said = text || toolCalls.length === 0 ? [{ type: 'text', text }] : []
    return {
      content: [...said, ...callsOf(draft)],
      ...endingOf(draft),
      response: { id, modelId: model },
      warnings: [],
    }
  },
  events(draft) {
    const { id, model, pieces } = draft
    const deltas = pieces.map((delta) => ({ type: 'text-delta', id, delta }))
    return [
      { type: 'stream-start', warnings: [] },
      { type: 'response-metadata', id, modelId: model },
      ...(pieces.length > 0
        ? [{ type: 'text-start', id }, ...deltas, { type: 'text-end', id }]
        : []),
      ...callsOf(draft),
      { type: 'finish', ...endingOf(draft) },
    ]
  },
}
