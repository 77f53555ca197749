import { count, type Fields, fields } from './fields.js'

/** The dollars that a host adds to OpenAI's `usage`: OpenRouter's `cost`, or xAI's ticks. */
export function billedUsd(usage: Fields): number | undefined {
  const ticks = count(usage.cost_in_usd_ticks)
  if (ticks !== undefined) return ticks / 1e10
  const cost = count(usage.cost)
  if (cost === undefined || usage.is_byok !== true) return cost
  // With the user's own provider key, `cost` is only OpenRouter's fee.
  const upstream = count(fields(usage.cost_details).upstream_inference_cost)
  return upstream === undefined ? undefined : cost + upstream
}
