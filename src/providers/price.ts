import type * as Table from '@pydantic/genai-prices'
import { load } from '../run/load.js'
import type { Usage } from '../run/span.js'
import type { Price } from './wire.js'

export interface PricedCall {
  model?: string
  url?: string
  api?: string
  usage: Usage
  cacheWriteTokens?: number
}

interface Tokens {
  input: number
  output: number
  read: number
  written: number
}

/** US dollars, or `undefined` if the model's price or the call's usage is not known. */
export function costOf(call: PricedCall, prices: Record<string, Price> = {}): number | undefined {
  const { model, usage } = call
  const output = call.api?.endsWith('-embeddings') ? 0 : usage.outputTokens
  if (!model || usage.inputTokens === undefined || output === undefined) return undefined
  const read = Math.min(usage.cachedInputTokens ?? 0, usage.inputTokens)
  const written = Math.min(call.cacheWriteTokens ?? 0, usage.inputTokens - read)
  const tokens = { input: usage.inputTokens, output, read, written }
  // A provider answers with a dated id, which the user may never have seen.
  const own = [model, model.replace(/[-@](?:\d{4}-\d\d-\d\d|\d{8})$/, '')].find((id) =>
    Object.hasOwn(prices, id),
  )
  const cost = own ? ownCost(prices[own] as Price, tokens) : listedCost(model, call, tokens)
  return cost === undefined ? undefined : Number(cost.toPrecision(12))
}

function ownCost(price: Price, { input, output, read, written }: Tokens): number | undefined {
  if (output > 0 && price.output === undefined) return undefined
  const { cachedInput = price.input, cacheWrite = price.input } = price
  const prompt = (input - read - written) * price.input + read * cachedInput + written * cacheWrite
  return (prompt + output * (price.output ?? 0)) / 1e6
}

function listedCost(model: string, { url, api }: PricedCall, tokens: Tokens): number | undefined {
  if (api?.startsWith('ollama')) return undefined
  const { calcPrice, findProvider } = load<typeof Table>('@pydantic/genai-prices')
  const host = url === undefined ? undefined : findProvider({ providerApiUrl: url })
  const bedrock = api === 'bedrock-converse' || /\/model\/.+\/invoke/.test(url ?? '')
  const usage = {
    input_tokens: tokens.input,
    output_tokens: tokens.output,
    cache_read_tokens: tokens.read,
    cache_write_tokens: tokens.written,
  }
  try {
    // Behind a proxy or on loopback the host says nothing, and the model's maker sets the price.
    const providerId = host?.id ?? (bedrock ? 'aws' : undefined)
    const id = model.replace(/^models\//, '')
    const guess = api === 'openai-embeddings' && !providerId ? 'openai' : providerId
    const found =
      calcPrice(usage, id, { providerId }) ?? calcPrice(usage, id, { providerId: guess })
    return found && Object.keys(found.model_price).length > 0 ? found.total_price : undefined
  } catch {
    return undefined
  }
}
