import type { Draft, Writer } from './writer.js'

function chunk(
  { id, model, usage, finishReason = 'STOP' }: Draft,
  parts: object[],
  last: boolean,
): Record<string, unknown> {
  const usageMetadata = usage && {
    promptTokenCount: usage.inputTokens,
    candidatesTokenCount: usage.outputTokens - (usage.reasoningTokens ?? 0),
    thoughtsTokenCount: usage.reasoningTokens,
    cachedContentTokenCount: usage.cachedInputTokens,
    totalTokenCount: usage.inputTokens + usage.outputTokens,
  }
  const candidate = { content: { role: 'model', parts }, index: 0, ...(last && { finishReason }) }
  return {
    candidates: [candidate],
    modelVersion: model,
    responseId: id,
    ...(last && { usageMetadata }),
  }
}

function partsOf({ toolCalls }: Draft, text: string): object[] {
  const calls = toolCalls.map(({ name, args }) => ({ functionCall: { name, args } }))
  return text || calls.length === 0 ? [{ text }, ...calls] : calls
}

export const gemini: Writer = {
  body: (draft) => chunk(draft, partsOf(draft, draft.text), true),
  events: (draft) => [
    ...draft.pieces.map((text) => chunk(draft, [{ text }], false)),
    chunk(draft, partsOf(draft, ''), true),
  ],
}
