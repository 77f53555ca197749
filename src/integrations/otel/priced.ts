import * as z from 'zod/mini'
import { costOf } from '../../providers/price.js'
import type { Billing, Price } from '../../providers/wire.js'
import type { Span } from '../../run/span.js'

export interface PriceOptions {
  /** By model, in US dollars per million tokens. For calls that do not state their cost. */
  prices?: Record<string, Price>
}

/** @internal */
export function pricesShape() {
  const price = z.number().check(z.gte(0))
  const more = z.optional(price)
  const one = z.strictObject({ input: price, output: more, cachedInput: more, cacheWrite: more })
  return { prices: z.optional(z.record(z.string(), one)) }
}

/** The span with its cost, if it states none and its model has a price. */
export function priced(source: Span & Billing, prices: PriceOptions['prices']): Span {
  // Needed for the price, but no part of a span.
  const { cacheWriteTokens, hourCacheWriteTokens, tier, ...span } = source
  if (span.kind === 'tool' || span.kind === 'http') return span
  const { model, usage, costUsd } = span
  if (costUsd !== undefined || !usage) return span
  const api = span.kind === 'llm' ? span.api : undefined
  const billing = { cacheWriteTokens, hourCacheWriteTokens, tier }
  return { ...span, costUsd: costOf({ model, usage, api, ...billing }, prices) }
}
