import {
  type Cassette,
  isExchange,
  type StoredExchange,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import { isObject, type Json } from '../../cassette/format/json.js'
import { firstInBatch } from '../../cassette/http/batch.js'
import { spanOf } from '../../cassette/to-run.js'
import { apiOf } from '../../providers/read.js'
import { withoutMade } from '../../replay/match/closest.js'
import type { LlmSpan, ToolDefinition } from '../../run/span.js'

/** The first call of one conversation with a model. Later ones mostly repeat what the model said. */
export interface Stage {
  system: string
  prompt: string
  tools: ToolDefinition[]
  /** The request's other fields, the model among them. */
  settings: Map<string, Json>
  /** It was stored with no headers, so its model may not be known. */
  partial?: boolean
}

// What the wire formats call the parts that are read as messages and tools, and ids of earlier replies.
const readElsewhere =
  /^(?:messages|input|contents|prompt|system|instructions|system_?instruction|tools|toolConfig|functions|previous_response_id)$/i

export interface ModelCall {
  stored: StoredSpan
  span: LlmSpan
}

/** The app's calls that have a prompt. */
export function modelCalls({ spans }: Cassette): ModelCall[] {
  return spans.map(unbatched).flatMap((found) => {
    if (found.kind !== 'llm') return []
    const stored = isExchange(found) ? timeless(found) : found
    const span = spanOf(stored)
    return span.kind === 'llm' && span.messages?.length ? { stored, span } : []
  })
}

export function stagesOf(calls: ModelCall[]): Stage[] {
  const stages = new Map<string, Stage>()
  for (const { stored, span } of calls) {
    const texts = (system: boolean): string[] =>
      (span.messages ?? []).flatMap(({ role, content }) =>
        (role === 'system') === system ? content.replaceAll('\r\n', '\n') : [],
      )
    const [system, others] = [texts(true).join('\n'), texts(false)]
    const key = JSON.stringify([system, others[0]])
    if (stages.has(key)) continue
    const json = isExchange(stored) ? stored.request.json : undefined
    // Through a gateway, the model is in a header.
    const model = isExchange(stored) && stored.request.headers?.['ai-language-model-id']
    const fields = Object.entries({ ...(model && { model }), ...(isObject(json) && json) })
    stages.set(key, {
      system,
      prompt: others.join('\n'),
      tools: span.tools ?? [],
      partial: isExchange(stored) && stored.headersUnknown,
      settings: new Map(fields.filter(([name]) => !readElsewhere.test(name))),
    })
  }
  return [...stages.values()]
}

/** The requests of a batch have one template, so its first stands for all. */
function unbatched(span: StoredSpan): StoredSpan {
  const request = span.kind === 'http' && isExchange(span) && firstInBatch(span.request)
  return request ? { kind: 'llm', api: apiOf(request), request, made: span.made } : span
}

/** The day's date in a prompt is no edit. */
function timeless(stored: StoredExchange): StoredExchange {
  const { request, made } = stored
  if (request.json === undefined) return stored
  return { ...stored, request: { ...request, json: withoutMade(request.json, made) } }
}

/** The first with the first, and each later one with the most alike: a model may take another path. */
export function alignStages([first, ...old]: Stage[], [start, ...now]: Stage[]): [Stage, Stage][] {
  if (!first || !start) return []
  const wordsOf = ({ system, prompt }: Stage): Set<string> =>
    new Set((system || prompt).split(/\s+/))
  const left = new Map(old.map((stage) => [stage, wordsOf(stage)]))
  const aligned: [Stage, Stage][] = [[first, start]]
  for (const stage of now) {
    const words = [...wordsOf(stage)]
    let best: Stage | undefined
    let most = 0.5
    for (const [other, its] of left) {
      const alike = words.filter((word) => its.has(word)).length / Math.max(words.length, its.size)
      if (alike > most) [best, most] = [other, alike]
    }
    if (best && left.delete(best)) aligned.push([best, stage])
  }
  return aligned
}
