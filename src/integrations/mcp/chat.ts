import { parseSpec } from '../../judge/spec.js'
import { fields, items, parsed } from '../../providers/fields.js'
import { readReply } from '../../providers/read.js'
import type { Reply } from '../../providers/wire.js'
import type { JudgeModel } from '../../replay/options/judge.js'
import { FrozenEvalError } from '../../run/error.js'
import type { ToolDefinition } from '../../run/span.js'
import { routeTo } from './route.js'
import type { ToolResult } from './server.js'

/** One conversation with a model that has tools. It uses `fetch`, so that a replay needs no SDK. */
export interface Chat {
  next(): Promise<Reply>
  /** The results of the last reply's calls, in their order. */
  answer(results: ToolResult[]): void
}

export function chatWith(
  model: string | JudgeModel,
  tools: ToolDefinition[],
  input: string,
  system?: string,
): Chat {
  const spec = parseSpec(model)
  const anthropic = spec.provider === 'anthropic'
  const { url, headers } = routeTo(spec)
  const messages: unknown[] = [
    ...(system && !anthropic ? [{ role: 'system', content: system }] : []),
    { role: 'user', content: input },
  ]
  const wire = anthropic
    ? {
        api: 'anthropic-messages',
        body: {
          system,
          max_tokens: spec.maxTokens ?? 4096,
          tools: tools.map(({ parameters, ...tool }) => ({ ...tool, input_schema: parameters })),
        },
      }
    : {
        api: 'openai-chat',
        body: {
          max_completion_tokens: spec.maxTokens,
          tools: tools.map((tool) => ({ type: 'function', function: tool })),
        },
      }
  let ids: unknown[] = []
  return {
    async next() {
      const json = { model: spec.model, temperature: spec.temperature, ...wire.body, messages }
      const response = await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...(await headers()) },
        body: JSON.stringify(json),
      })
      const body = Buffer.from(await response.arrayBuffer())
      const reply = readReply(
        wire.api,
        { method: 'POST', url, json },
        { status: response.status, body },
      )
      if (reply.error || reply.text === undefined)
        throw new FrozenEvalError(
          'service',
          `${spec.model} gave no reply: ${reply.error ?? 'its answer was not understood'}`,
        )
      const said = fields(parsed(body.toString()))
      const { content, tool_calls } = anthropic ? said : fields(items(said.choices)[0]?.message)
      messages.push({ role: 'assistant', content, tool_calls })
      ids = (
        anthropic ? items(content).filter(({ type }) => type === 'tool_use') : items(tool_calls)
      ).map(({ id }) => id)
      return { ...reply, toolCalls: reply.toolCalls.slice(0, ids.length) }
    },
    answer(results) {
      const blocks = results.map(({ text, isError }, i) => ({
        type: 'tool_result',
        tool_use_id: ids[i],
        content: text,
        is_error: isError,
      }))
      if (anthropic) messages.push({ role: 'user', content: blocks })
      else
        messages.push(
          ...results.map(({ text }, i) => ({ role: 'tool', tool_call_id: ids[i], content: text })),
        )
    },
  }
}
