// The page's script uses this file too, so it imports nothing.
export type Amount = 'tokens' | 'costUsd' | 'durationMs'

export const amountNames: Record<Amount, string> = {
  tokens: 'Tokens',
  costUsd: 'Cost',
  durationMs: 'Latency',
}

export function shownAmount(name: Amount, value: number | undefined): string {
  if (value === undefined) return 'unknown'
  if (name === 'costUsd') return `$${value >= 1 ? value.toFixed(2) : Number(value.toPrecision(3))}`
  if (name === 'tokens') return Math.round(value).toLocaleString('en-US')
  return value < 1000 ? `${Math.round(value)} ms` : `${(value / 1000).toFixed(1)} s`
}

export function signed(value: number, digits = 2): string {
  const text = Math.abs(value).toFixed(digits)
  return `${Number(text) === 0 ? '' : value < 0 ? '-' : '+'}${text}`
}

/** Such as `120 → 300 (+150%)`. */
export function shownChange(
  name: Amount,
  before: number | undefined,
  after: number | undefined,
): string {
  if (before === after) return `${shownAmount(name, after)} (unchanged)`
  const share = before && after !== undefined ? ` (${signed(100 * (after / before - 1), 0)}%)` : ''
  return `${shownAmount(name, before)} → ${shownAmount(name, after)}${share}`
}
