import { textOf } from '../../metrics/text-of.js'
import { clip } from '../../run/printable.js'
import type { Run } from '../../run/run.js'
import type { Message, Span, Usage } from '../../run/span.js'
import { toolTurns } from '../../run/tool-turns.js'

export interface Spent {
  usage: Usage
  costUsd?: number
}

/** A run, cut down to what the gate compares and a report shows. Long text is clipped. */
export interface RunDigest extends Spent {
  durationMs?: number
  judges: Spent & { calls: number }
  /** Names of the tools called, a list for each turn; those of one turn have no order. */
  tools: string[][]
  input?: string
  output?: string
  /** The last model call's prompt and reply. */
  conversation: Message[]
  spans: SpanDigest[]
}

export interface SpanDigest extends Pick<Span, 'kind' | 'name' | 'parent' | 'error'> {
  startMs?: number
  durationMs?: number
  /** A model's reply, or a tool's arguments and result. */
  detail?: string
}

const longText = 2000
const shortText = 300
const messagesKept = 40

/** `clean` takes the secrets out of a text. It runs before clipping, which could halve one. */
export function digestOf(run: Run, clean: (text: string) => string = (text) => text): RunDigest {
  const short = (value: unknown, length: number): string =>
    clip(clean(textOf(value).slice(0, length + 10_000)), length)
  const optional = (value: unknown, length: number): string | undefined =>
    value === undefined ? undefined : short(value, length)
  const { usage, costUsd, durationMs, judges } = run
  return {
    usage,
    costUsd,
    durationMs,
    judges: { calls: judges.calls.length, usage: judges.usage, costUsd: judges.costUsd },
    tools: toolTurns(run.spans).map((turn) => turn.map(({ name }) => name)),
    input: optional(run.input, longText),
    output: optional(run.output, longText),
    conversation: conversationOf(run).map(({ role, content, toolCalls }) => ({
      role,
      content: short(content, longText),
      toolCalls: toolCalls?.length
        ? toolCalls.map(({ name, args }) => ({ name, args: short(args, shortText) }))
        : undefined,
    })),
    spans: run.spans.map((span) => ({
      kind: span.kind,
      name: span.kind === 'http' || span.kind === 'step' ? clean(span.name) : span.name,
      parent: span.parent,
      startMs: span.startMs,
      durationMs: span.durationMs,
      error: optional(span.error, shortText),
      detail: optional(detailOf(span), shortText),
    })),
  }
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
  if (span.kind !== 'tool') return undefined
  return textOf(span.args) + (span.result === undefined ? '' : ` → ${textOf(span.result)}`)
}
