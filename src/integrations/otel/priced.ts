import * as z from 'zod/mini'
import { parseOptions } from '../../run/options.js'
import type { Trace } from './trace.js'

export interface TraceOptions {
  prices?: unknown
}

export function traceOptions(owner: string, options: unknown): TraceOptions {
  return parseOptions(owner, z.strictObject({ prices: z.optional(z.unknown()) }), options)
}

export async function priced(traces: Trace[], _options: TraceOptions): Promise<Trace[]> {
  return traces
}
