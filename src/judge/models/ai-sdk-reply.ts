import { type Fields, fields, items, text } from '../../providers/fields.js'
import { billOf, completionOf, type Exchange, stopOf } from './completion.js'
import type { Completion } from './model.js'

type Asked = Pick<Exchange, 'url' | 'model' | 'request'>

/** The result of `doGenerate`. The provider's own body, if we can read it, says more of its end and cost. */
export function sdkCompletion(result: Fields, asked: Asked, gateway: boolean): Completion {
  const { usage, finishReason, providerMetadata } = result
  const { body, modelId } = fields(result.response)
  const raw = rawCompletion(body, { ...asked, request: fields(result.request).body })
  if (raw?.stopped) return raw
  // The gateway's wire format is this very result, so its reader counts for any provider.
  const counts = { content: [], usage, providerMetadata, response: { modelId } }
  const bill = billOf({ ...asked, api: 'ai-gateway', body: counts })
  const reasons = [fields(finishReason).raw, fields(finishReason).unified, finishReason]
  const parts = items(result.content).filter(({ type }) => type === 'text')
  return {
    text: text(result.structuredOutputText) ?? parts.map((part) => part.text).join(''),
    stopped: reasons.map((reason) => stopOf(text(reason))).find(Boolean),
    bill: raw?.bill.usage.inputTokens ? raw.bill : { ...bill, api: gateway ? bill.api : 'ai-sdk' },
    ollama: raw?.ollama,
  }
}

/** A provider's body, if it says that the model refused, or was cut off or filtered. */
export function stoppedIn(body: unknown, asked: Asked): Completion | undefined {
  const raw = rawCompletion(body, asked)
  return raw?.stopped ? raw : undefined
}

function rawCompletion(body: unknown, asked: Asked): Completion | undefined {
  const api = formatOf(fields(body))
  return api ? completionOf({ ...asked, api, body }) : undefined
}

function formatOf(body: Fields): string | undefined {
  if (Array.isArray(body.choices)) return 'openai-chat'
  if (Array.isArray(body.output) && 'model' in body) return 'openai-responses'
  if (body.type === 'message' && Array.isArray(body.content)) return 'anthropic-messages'
  return body.candidates || body.promptFeedback ? 'gemini' : undefined
}
