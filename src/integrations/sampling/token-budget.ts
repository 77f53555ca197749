import * as z from 'zod/mini'
import { textOf } from '../../metrics/text-of.js'
import { parseOptions } from '../../run/options.js'
import type { Candidate, Sampler } from './sampler.js'

/** Keeps what fits in this many tokens: of a list, or of each `perMs` (an hour) of live calls. */
export function tokenBudget(tokens: number, options?: { perMs?: number }): Sampler {
  const owner = 'samplers.tokenBudget'
  parseOptions(owner, z.strictObject({ tokens: z.number().check(z.gte(0)) }), { tokens })
  const schema = z.strictObject({ perMs: z.optional(z.number().check(z.positive())) })
  const { perMs = 3_600_000 } = parseOptions(owner, schema, options)
  return {
    select(items) {
      let left = tokens
      return items.filter((item) => {
        const cost = tokensOf(item)
        if (cost > left) return false
        left -= cost
        return true
      })
    },
    gate() {
      let left = 0
      let renewal = -Infinity
      return (item) => {
        const now = performance.now()
        if (now >= renewal) [left, renewal] = [tokens, now + perMs]
        if (left <= 0) return false
        const cost = tokensOf(item)
        // The first call that does not fit spends the rest, so later ones need not be measured.
        if (cost <= tokens) left -= cost
        return cost <= tokens && left >= 0
      }
    },
  }
}

function tokensOf({ usage, input, output }: Candidate): number {
  const { inputTokens, outputTokens } = usage ?? {}
  if (inputTokens !== undefined && outputTokens !== undefined) return inputTokens + outputTokens
  const bytes = Buffer.byteLength(textOf(input ?? '')) + Buffer.byteLength(textOf(output ?? ''))
  return Math.max(1, Math.ceil(bytes / 4))
}
