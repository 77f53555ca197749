import type * as Table from '@pydantic/genai-prices'
import { load } from '../run/load.js'
import type { Usage } from '../run/span.js'
import type { Billing, Price } from './wire.js'

export interface PricedCall extends Billing {
  model?: string
  url?: string
  api?: string
  usage: Usage
}

let givenTable: typeof Table | undefined

/** For code that a server may bundle: a bundler follows an import of the table, but not `load`. */
export function usePriceTable(table: typeof Table): void {
  givenTable = table
}

interface Tokens {
  input: number
  output: number
  read: number
  written: number
}

/**
 * US dollars: at the user's price, else as the host billed it, else at the listed price.
 * `undefined` if the model's price or the call's usage is not known.
 */
export function costOf(call: PricedCall, prices: Record<string, Price> = {}): number | undefined {
  const models = [call.model, call.askedModel].filter((id): id is string => Boolean(id))
  const tokens = tokensOf(call)
  if (tokens) tokens.output += call.uncountedOutput ?? 0
  // A provider answers with a dated id, which the user may never have seen.
  const own = models
    .flatMap((id) => [id, id.replace(/[-@](?:\d{4}-\d\d-\d\d|\d{8})$/, '')])
    .find((id) => Object.hasOwn(prices, id))
  let cost = call.billedUsd
  if (tokens && own) cost = ownCost(prices[own] as Price, tokens)
  else if (tokens) for (const model of models) cost ??= listedCost(model, call, tokens)
  // A host's bill has everything in it.
  if (cost !== undefined && cost !== call.billedUsd) {
    const { model, askedModel, url, api, tier, uncounted = [] } = call
    for (const part of uncounted)
      cost += costOf({ model, askedModel, url, api, tier, ...part }, prices) ?? 0
  }
  return cost === undefined ? undefined : Number(cost.toPrecision(12))
}

function tokensOf({ api, usage, cacheWriteTokens = 0 }: PricedCall): Tokens | undefined {
  const input = usage.inputTokens
  const output = api?.endsWith('-embeddings') ? 0 : usage.outputTokens
  if (input === undefined || output === undefined) return undefined
  const read = Math.min(usage.cachedInputTokens ?? 0, input)
  return { input, output, read, written: Math.min(cacheWriteTokens, input - read) }
}

function ownCost(price: Price, { input, output, read, written }: Tokens): number | undefined {
  if (output > 0 && price.output === undefined) return undefined
  const { cachedInput = price.input, cacheWrite = price.input } = price
  const prompt = (input - read - written) * price.input + read * cachedInput + written * cacheWrite
  return (prompt + output * (price.output ?? 0)) / 1e6
}

function listedCost(model: string, call: PricedCall, tokens: Tokens): number | undefined {
  if (call.api?.startsWith('ollama')) return undefined
  const table = givenTable ?? load<typeof Table>('@pydantic/genai-prices')
  const hour = Math.min(call.hourCacheWriteTokens ?? 0, tokens.written)
  const heard = call.audio?.input ?? 0
  const usage = {
    input_tokens: tokens.input,
    output_tokens: tokens.output,
    cache_read_tokens: tokens.read,
    cache_write_tokens: tokens.written,
    ...(hour > 0 && { cache_write_1h_tokens: hour }),
    ...(call.audio && {
      input_audio_tokens: heard,
      // Where it is not said, what the text cannot account for.
      cache_audio_read_tokens:
        call.audio.cachedInput ?? Math.max(0, heard + tokens.read - tokens.input),
      output_audio_tokens: call.audio.output ?? 0,
    }),
    ...(call.imageOutput && { output_image_tokens: call.imageOutput }),
  }
  const tier = /^(?:flex|priority|fast)$/.exec(call.tier?.toLowerCase() ?? '')?.[0]
  const priceContext = tier ? { service_tier: tier } : undefined
  try {
    for (const [id, providerId] of listings(model, call, table)) {
      const found = table.calcPrice(usage, id, { providerId, priceContext })
      if (!found) continue
      if (Object.keys(found.model_price).length === 0) return undefined
      const listed = found.model.price_variants?.some(({ when }) => when.service_tier === tier)
      const share = !tier || listed ? 1 : tierShares[found.provider.id]?.[tier]
      return share && share * found.total_price
    }
  } catch {
    // The table refuses counts that do not add up.
  }
  return undefined
}

/** Tiers that the table does not list, as shares of the standard rate. */
const tierShares: Record<string, Record<string, number>> = {
  google: { flex: 0.5, priority: 1.8 },
  aws: { flex: 0.5, priority: 1.75 },
  groq: { flex: 1 },
}

/** Where the table may list a model, as its id and a provider's, best first. */
function listings(
  model: string,
  { url, api }: PricedCall,
  { findProvider }: typeof Table,
): [string, string | undefined][] {
  const id = model.replace(/^models\//, '')
  const [, maker, name] = /^([^/]+)\/(.+)$/.exec(id) ?? []
  if (name && (api?.startsWith('ai-gateway') || url?.includes('//ai-gateway.vercel.sh/')))
    return [[name, maker]]
  const host = url === undefined ? undefined : findProvider({ providerApiUrl: url })
  if (host) return [[id, host.id]]
  if (api === 'bedrock-converse' || /\/model\/.+\/invoke/.test(url ?? '')) return [[id, 'aws']]
  if (url?.includes('//router.huggingface.co/')) {
    // Each host behind the router has its own price, and only a `:host` suffix says which answered.
    const [, bare, behind] = /^(.+):([\w-]+)$/.exec(id) ?? []
    return bare ? [[bare, `huggingface_${behind}`]] : []
  }
  // Behind a proxy or on loopback the host says nothing, and the model's maker sets the price.
  return /^(?:openai|otel|langfuse)-embeddings$/.test(api ?? '')
    ? [
        [id, undefined],
        [id, 'openai'],
      ]
    : [[id, undefined]]
}
