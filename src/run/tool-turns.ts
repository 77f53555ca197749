import { isDeepStrictEqual } from 'node:util'
import type { Span, ToolCall } from './span.js'

/**
 * A run's tool calls, grouped by the model reply that asked for them; calls within one group have
 * no order. A `tool()` call that no model asked for is a group of its own.
 */
export function toolTurns(spans: readonly Span[]): ToolCall[][] {
  const turns: ToolCall[][] = []
  const waiting: ToolCall[] = []
  for (const span of spans) {
    // Some hosts send a blank `function_call` with every reply, which asks for nothing.
    const asks = span.kind === 'llm' ? span.toolCalls.filter(({ name }) => name !== '') : []
    if (asks.length > 0) {
      turns.push(asks)
      waiting.push(...asks)
    } else if (span.kind === 'tool') {
      // The app may reshape the model's arguments on the way to the function, so the name decides.
      const named = waiting.filter((call) => call.name === span.name)
      const asked = named.find((call) => isDeepStrictEqual(call.args, span.args)) ?? named[0]
      if (asked) waiting.splice(waiting.indexOf(asked), 1)
      else turns.push([{ name: span.name, args: span.args }])
    }
  }
  return turns
}
