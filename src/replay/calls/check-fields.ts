import * as z from 'zod/mini'
import { parseOptions } from '../../run/options.js'

const owners = {
  llm: 'recordLlmCall',
  tool: 'recordToolCall',
  step: 'recordStep',
  run: 'recordRun',
}

/** A misspelt `usage` field would otherwise read as unknown, far from the line that has it. */
export function checkFields(kind: keyof typeof owners, fields: unknown): void {
  const [text, data, amount] = [z.string(), z.unknown(), z.number().check(z.gte(0))]
  const some = (shape: z.core.$ZodLooseShape): z.ZodMiniObject => z.partial(z.strictObject(shape))
  const metadata = z.record(text, data)
  const usage = some({
    inputTokens: amount,
    outputTokens: amount,
    cachedInputTokens: amount,
    reasoningTokens: amount,
  })
  const spend = { model: text, usage, costUsd: amount }
  const named = z.array(z.looseObject({ name: text }))
  const span = { name: text, durationMs: amount, error: text }
  const schemas = {
    llm: () =>
      some({
        ...span,
        ...spend,
        messages: z.array(z.looseObject({ role: text, content: text })),
        tools: named,
        text,
        toolCalls: named,
        finishReason: text,
      }),
    tool: () => z.extend(some({ ...span, args: data, result: data }), { name: text }),
    step: () => some({ ...spend, metadata }),
    run: () => some({ input: data, output: data, metadata }),
  }
  parseOptions(owners[kind], schemas[kind](), fields)
}
