import { textOf } from '../../metrics/text-of.js'
import { isUnmetered } from '../../providers/unread.js'
import { cleanClip, clip } from '../../run/printable.js'
import { type Run, runOf } from '../../run/run.js'
import type { Message, Span, ToolCall, Usage } from '../../run/span.js'
import { toolTurns } from '../../run/tool-turns.js'

export interface Spent {
  usage: Usage
  costUsd?: number
}

/** A run, cut down to what the gate compares and a report shows. Long text is clipped. */
export interface RunDigest extends Spent {
  /** What the other calls spent, where some report nothing that we read, as a rerank does. */
  metered?: Spent
  durationMs?: number
  judges: Spent & { calls: number }
  /** Names of the tools called, a list for each turn; those of one turn have no order. */
  tools: string[][]
  input?: string
  output?: string
  /** For a reader: an input or output that was clipped, at length, and with no output the last reply. */
  long?: { input?: string; output?: string; reply?: string }
  /** The last model call's prompt and reply. */
  conversation: Message[]
  spans: SpanDigest[]
}

export interface SpanDigest extends Pick<Span, 'kind' | 'name' | 'parent' | 'error'> {
  startMs?: number
  durationMs?: number
  /** A model's reply, a tool's arguments and result, or a judge's reason. */
  detail?: string
  /** The tools that a model asked for. */
  asked?: { name: string; args: string }[]
  /** A model call that a mock answered. */
  mocked?: true
}

export type MaybeMocked = Span & Pick<SpanDigest, 'mocked'>

export const readableText = 20_000
export const longText = 2000
const shortText = 300
const messagesKept = 40

/** Takes the secrets out of a text. */
export type Clean = (text: string) => string

export function shortened(value: unknown, length: number, clean: Clean): string {
  return cleanClip(textOf(value), length, clean)
}

export function digestOf(run: Run, clean: Clean = (text) => text): RunDigest {
  const short = (value: unknown, length: number): string => shortened(value, length, clean)
  const optional = (value: unknown, length: number): string | undefined =>
    value === undefined ? undefined : short(value, length)
  const shortCalls = (calls?: ToolCall[]): SpanDigest['asked'] =>
    calls?.length
      ? calls.map(({ name, args }) => ({ name, args: short(args, shortText) }))
      : undefined
  const { usage, costUsd, durationMs, judges } = run
  const input = optional(run.input, readableText)
  const output = optional(run.output, readableText)
  const beyond = (text?: string): string | undefined =>
    text && text.length > longText ? text : undefined
  const reply = output === undefined ? run.llmCalls.findLast(({ text }) => text)?.text : undefined
  const long = {
    input: beyond(input),
    output: beyond(output),
    reply: optional(reply, readableText),
  }
  return {
    usage,
    costUsd,
    metered: usage.inputTokens === undefined ? meteredOf(run) : undefined,
    durationMs,
    judges: { calls: judges.calls.length, usage: judges.usage, costUsd: judges.costUsd },
    tools: toolTurns(run.spans).map((turn) => turn.map(({ name }) => name)),
    input: input && clip(input, longText),
    output: output && clip(output, longText),
    long: Object.values(long).some(Boolean) ? long : undefined,
    conversation: conversationOf(run).map(({ role, content, toolCalls }) => ({
      role,
      content: short(content, longText),
      toolCalls: shortCalls(toolCalls),
    })),
    spans: run.spans.map((span: MaybeMocked) => ({
      kind: span.kind,
      name: span.kind === 'http' || span.kind === 'step' ? clean(span.name) : span.name,
      parent: span.parent,
      startMs: span.startMs,
      durationMs: span.durationMs,
      error: optional(span.error, shortText),
      detail: optional(detailOf(span), shortText),
      asked: span.kind === 'llm' ? shortCalls(span.toolCalls) : undefined,
      mocked: span.mocked,
    })),
  }
}

function meteredOf({ spans }: Run): Spent | undefined {
  if (!spans.some(isUnmetered)) return undefined
  const { usage, costUsd } = runOf(spans.filter((span) => !isUnmetered(span)))
  return { usage, costUsd }
}

function conversationOf({ llmCalls }: Run): Message[] {
  const last = llmCalls.findLast((call) => call.messages?.length)
  if (!last?.messages) return []
  const reply: Message = { role: 'assistant', content: last.text ?? '', toolCalls: last.toolCalls }
  const all = [...last.messages, reply]
  if (all.length <= messagesKept) return all
  const gap: Message = {
    role: 'system',
    content: `(${all.length - messagesKept} messages left out)`,
  }
  return [...all.slice(0, 2), gap, ...all.slice(2 - messagesKept)]
}

function detailOf(span: Span): string | undefined {
  if (span.kind === 'llm') return span.text || undefined
  if (span.kind === 'judge') {
    const reason = (span.verdict as { reason?: unknown } | null | undefined)?.reason
    return typeof reason === 'string' ? reason : undefined
  }
  if (span.kind !== 'tool') return undefined
  return textOf(span.args) + (span.result === undefined ? '' : ` → ${textOf(span.result)}`)
}
