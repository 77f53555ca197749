import { mapped } from './mapped.js'
import type { JudgeSpan, LlmSpan, Span, Spend, ToolCall, Usage } from './span.js'
import { toolTurns } from './tool-turns.js'

export interface RunInfo {
  input?: unknown
  output?: unknown
  metadata?: Record<string, unknown>
}

/**
 * The spans of one test, and their totals. Totals leave judges out, and are `undefined` when a
 * model call did not report its share: a partial sum would pass a budget that it should not.
 */
export interface Run extends RunInfo {
  /** In the order they started. */
  spans: Span[]
  llmCalls: LlmSpan[]
  /** What models asked for and what `tool()` ran; a call that is both counts once. */
  toolCalls: ToolCall[]
  usage: Usage
  costUsd?: number
  /** Recorded time of the calls, with parallel ones overlapping. */
  durationMs?: number
  judges: { calls: JudgeSpan[]; usage: Usage; costUsd?: number }
}

export function runOf(given: Span[], info: RunInfo = {}): Run {
  const spans = mapped(given, (span) => withOwnToolNames(span, given))
  const app = spans.filter((span) => span.kind !== 'judge')
  const judges = spans.filter((span) => span.kind === 'judge')
  return {
    input: info.input,
    output: info.output,
    metadata: info.metadata,
    spans,
    llmCalls: app.filter((span) => span.kind === 'llm'),
    toolCalls: toolTurns(spans).flat(),
    ...totals(spans.filter(spends)),
    durationMs: duration(app),
    judges: { calls: judges, ...totals(judges) },
  }
}

/** A step that offered tools under other names lists their own in `metadata.toolNames`. */
function withOwnToolNames(span: Span, spans: Span[]): Span {
  const parent = span.parent === undefined ? undefined : spans[span.parent]
  const names =
    parent?.kind === 'step' && (parent.metadata?.toolNames as Record<string, unknown> | undefined)
  if (span.kind !== 'llm' || !names) return span
  const renamed = <T extends { name: string }>(one: T): T =>
    typeof names[one.name] === 'string' ? { ...one, name: names[one.name] } : one
  return { ...span, toolCalls: span.toolCalls.map(renamed), tools: span.tools?.map(renamed) }
}

/** Whether the span's tokens and cost belong in the app's totals. */
export function spends(span: Span): span is Span & Spend {
  if (span.kind === 'step') return span.usage !== undefined || span.costUsd !== undefined
  // A call that the provider turned down was not billed.
  return span.kind === 'llm' && !(span.error !== undefined && span.text === undefined)
}

function totals(spans: Spend[]): { usage: Usage; costUsd?: number } {
  let inputTokens = spans.length > 0 ? 0 : undefined
  let [outputTokens, costUsd] = [inputTokens, inputTokens]
  let cachedInputTokens: number | undefined
  let reasoningTokens: number | undefined
  for (const span of spans) {
    const { usage } = span
    inputTokens = ofBoth(inputTokens, usage?.inputTokens)
    // An embedding call has no output to report.
    if (!isEmbedding(span)) outputTokens = ofBoth(outputTokens, usage?.outputTokens)
    cachedInputTokens = ofEither(cachedInputTokens, usage?.cachedInputTokens)
    reasoningTokens = ofEither(reasoningTokens, usage?.reasoningTokens)
    costUsd = ofBoth(costUsd, span.costUsd)
  }
  return { usage: { inputTokens, outputTokens, cachedInputTokens, reasoningTokens }, costUsd }
}

const ofBoth = (a?: number, b?: number): number | undefined =>
  a === undefined || b === undefined ? undefined : a + b

const ofEither = (a?: number, b?: number): number | undefined => ofBoth(a, b) ?? a ?? b

function isEmbedding(span: Spend): boolean {
  return (span as LlmSpan).api?.endsWith('-embeddings') ?? false
}

function duration(spans: Span[]): number | undefined {
  let start = Number.POSITIVE_INFINITY
  let end = 0
  for (const span of spans) {
    if (span.durationMs === undefined) {
      if (span.kind === 'llm') return undefined
      continue
    }
    // A span with no start of its own follows the ones before it.
    const startMs = span.startMs ?? end
    start = Math.min(start, startMs)
    end = Math.max(end, startMs + span.durationMs)
  }
  return Number.isFinite(start) ? end - start : undefined
}
