import * as z from 'zod/mini'
import { scrub } from '../../cassette/secrets/finder.js'
import { flattenMetrics, type Metrics } from '../../metrics/metric.js'
import type { Result } from '../../metrics/result.js'
import type { Sample } from '../../metrics/sample.js'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import type { Span } from '../../run/span.js'
import { samplerOf } from '../sampling/random.js'
import type { Sampling } from '../sampling/sampler.js'
import { evaluateSeen, hasToolSpan } from './evidence.js'
import { isTextOnly, isUnnamedTool } from './gaps.js'
import { partsOfState } from './state.js'
import { isTrace, type Trace } from './trace.js'
import { callback } from './values.js'

export interface ScoredTrace {
  trace: Trace
  result: Result
}

type OwnSample = Sample & { output?: unknown }

export interface ScoreOptions {
  /** Which traces to score. Default: all. */
  sample?: Sampling
  /** More fields for the metrics, such as `expected`, or another `output`. */
  toSample?: (trace: Trace) => OwnSample | Promise<OwnSample>
  /** Traces scored at once. Default 4. */
  concurrency?: number
  signal?: AbortSignal
}

/** Scores traces with the metrics that tests use. A failed or errored metric is in the result. */
export async function scoreTraces(
  traces: readonly Trace[],
  metrics: Metrics,
  options?: ScoreOptions,
): Promise<ScoredTrace[]> {
  const schema = z.strictObject({
    sample: z.optional(z.custom<Sampling>()),
    toSample: z.optional(callback<ScoreOptions['toSample']>()),
    concurrency: z.optional(z.int().check(z.gte(1))),
    signal: z.optional(z.custom<AbortSignal>()),
  })
  const { sample, toSample, concurrency = 4, signal } = parseOptions('scoreTraces', schema, options)
  if (!Array.isArray(traces) || !traces.every(isTrace)) {
    throw new FrozenEvalError('usage', 'scoreTraces takes a list of traces. Await it first.')
  }
  const list = requireMetrics('scoreTraces', metrics)
  // Before any judge is paid, so that a toSample that throws loses nothing.
  const chosen = await inParallel(
    samplerOf(sample).select<Trace>(traces),
    concurrency,
    async (trace) => ({ trace, own: await toSample?.(trace) }),
  )
  const withTools = new Set(traces.filter(hasToolSpan).map(({ name }) => name))
  return inParallel(chosen, concurrency, async ({ trace, own }) => {
    signal?.throwIfAborted()
    const { input, history, context, metadata } = trace
    const endsWithCall = trace.output === '' && !!trace.llmCalls.at(-1)?.toolCalls.length
    const { output, ...fields } = {
      output: endsWithCall ? undefined : trace.output,
      input,
      history,
      context,
      metadata,
      ...own,
    }
    const remedies = {
      output: endsWithCall
        ? 'The trace ends with a tool call and no text. If that call is the answer, pass toSample: (trace) => ({ output: trace.toolCalls.at(-1)?.args })'
        : trace.error === undefined
          ? 'The trace holds no output. Turn on content capture in the instrumentation, and load its logs too.'
          : `The trace holds no output, and has the error: ${scrub(trace.error)}`,
      calls: whyNoCalls(trace),
    }
    // Not `trace.error`, which may be that of a call that was tried again.
    const unanswered = trace.output === undefined && trace.llmCalls.at(-1)?.error !== undefined
    const threw = unanswered || trace.spans.findLast(isOutermost)?.error !== undefined
    const tracesTools = withTools.has(trace.name)
    const state = own && 'output' in own ? undefined : partsOfState(trace)
    const seen = { output, state, sample: fields, run: trace, signal, threw, tracesTools }
    return { trace, result: await evaluateSeen(list, seen, remedies) }
  })
}

function whyNoCalls({ spans, llmCalls }: Trace): string {
  if (spans.some(isUnnamedTool))
    return "Traceloop gave a LangChain tool's class in place of its name. Instrument the model's SDK too."
  return llmCalls.some(isTextOnly)
    ? "Langfuse's observeOpenAI and Traceloop drop the tool calls of a Responses API reply that has text, and no trace of this name has a tool span. Trace the tools, or score more traces at once."
    : 'The trace does not show which calls were made. Turn on content capture, or trace the tools.'
}

const isOutermost = ({ parent, kind }: Span): boolean => parent === undefined && kind !== 'judge'

export function requireMetrics(owner: string, metrics: Metrics) {
  const list = flattenMetrics(metrics ?? [])
  if (list.length > 0) return list
  throw new FrozenEvalError('usage', `${owner} needs at least one metric.`)
}

export async function inParallel<Item, Value>(
  items: readonly Item[],
  concurrency: number,
  work: (item: Item) => Promise<Value>,
): Promise<Value[]> {
  const values: Value[] = []
  const queue = items.entries()
  const worker = async (): Promise<void> => {
    for (const [i, item] of queue) values[i] = await work(item)
  }
  await Promise.all(Array.from({ length: Math.min(concurrency, items.length) }, worker))
  return values
}
