import * as z from 'zod/mini'
import { parseOptions } from '../../run/options.js'
import { rate, shareSchema } from './random.js'
import { type Candidate, type Sampler, salted } from './sampler.js'

export interface AdaptiveOptions {
  /** The share kept of the calls that neither failed nor were slow. Default 0.05. */
  rate?: number
  /** Slower than this is slow. Default: the 95th percentile of the list, or of recent calls. */
  slowMs?: number
}

const window = 200

/** Keeps every error and every slow call, and a share of the rest. */
export function adaptive(options?: AdaptiveOptions): Sampler {
  const schema = z.strictObject({
    rate: z.optional(shareSchema()),
    slowMs: z.optional(z.number().check(z.gte(0))),
  })
  const { rate: share = 0.05, slowMs } = parseOptions('samplers.adaptive', schema, options)
  return adapt(rate(share), slowMs)
}

function adapt(rest: Sampler, slowMs: number | undefined): Sampler {
  const ordinary = rest.gate()
  const keep = (item: Candidate, slow: number): boolean =>
    item.error !== undefined || (item.durationMs ?? 0) > slow || ordinary(item)
  return {
    salted: (salt) => adapt(salted(rest, salt), slowMs),
    select(items) {
      const slow = slowMs ?? percentile95(items.flatMap((item) => item.durationMs ?? []))
      return items.filter((item) => keep(item, slow))
    },
    gate() {
      if (slowMs !== undefined) return (item) => keep(item, slowMs)
      let slow = Infinity
      let recent: number[] = []
      return (item) => {
        const count = recent.push(item.durationMs ?? 0)
        // A first estimate comes early, so that a quiet service does not wait for a full window.
        if (count === window || (count === 20 && slow === Infinity)) slow = percentile95(recent)
        if (count === window) recent = []
        return keep(item, slow)
      }
    },
  }
}

function percentile95(durations: number[]): number {
  return Float64Array.from(durations).sort()[Math.ceil(durations.length * 0.95) - 1] ?? Infinity
}
