import { count, type Fields, fields, items, text } from '../../providers/fields.js'
import type { Cassette, StoredSpan } from '../format/cassette.js'
import type { Json, JsonObject } from '../format/json.js'
import { encodeValue } from '../format/value.js'

const stored = (value: unknown): Json => encodeValue(JSON.parse(JSON.stringify(value)), 'span')
const asText = (value: unknown): string =>
  text(value) ?? (value == null ? '' : JSON.stringify(value))

/** evalcraft keeps no HTTP, so its model calls can be read and scored, and only its tools replay. */
export function fromEvalcraft(file: Fields): Cassette {
  const spans: StoredSpan[] = []
  const places = new Map<unknown, number>()
  for (const given of items(file.spans)) {
    const span = spanOf(given)
    if (!span) continue
    const above = given.parent_id == null ? undefined : places.get(given.parent_id)
    const at = spans.length
    places.set(given.id, at)
    const timing = { started: 2 * at, finished: 2 * at + 1, durationMs: count(given.duration_ms) }
    spans.push({ ...span, parent: above === undefined ? undefined : at - above, timing })
  }
  const metadata = {
    name: file.name,
    agent: file.agent_name,
    framework: file.framework,
    ...fields(file.metadata),
  }
  return {
    input: text(file.input_text),
    output: text(file.output_text),
    metadata: stored(metadata),
    spans,
  }
}

function spanOf(span: Fields): StoredSpan | undefined {
  const name = text(span.name) ?? String(span.kind)
  const error = text(span.error)
  if (span.kind === 'user_input' || span.kind === 'agent_output') return undefined
  if (span.kind === 'tool_call') {
    const outcome = error
      ? { thrown: encodeValue(new Error(error), 'error') }
      : { result: stored(span.tool_result ?? null) }
    return {
      kind: 'tool',
      name: text(span.tool_name) ?? name,
      args: [stored(span.tool_args ?? {})],
      ...outcome,
    }
  }
  const tokens = fields(span.token_usage)
  const usage = {
    inputTokens: count(tokens.prompt_tokens),
    outputTokens: count(tokens.completion_tokens),
  }
  const spend = {
    model: text(span.model),
    usage: span.token_usage ? usage : undefined,
    costUsd: count(span.cost_usd),
    error,
  }
  if (span.kind !== 'llm_response' && !(span.kind === 'llm_request' && span.token_usage)) {
    const metadata = {
      input: span.input,
      output: span.output ?? span.tool_result,
      ...fields(span.metadata),
    }
    return { kind: 'step', name, note: stored({ ...spend, metadata }) as JsonObject }
  }
  const messages = [{ role: 'user', content: asText(span.input) }]
  const note = {
    ...spend,
    messages,
    text: asText(span.output),
    finishReason: text(fields(span.metadata).finish_reason),
  }
  return { kind: 'llm', name: spend.model ?? name, note: stored(note) as JsonObject }
}
