import { isUint8Array } from 'node:util/types'
import * as z from 'zod/mini'
import { scrub } from '../../cassette/secrets/finder.js'
import { fileError } from '../../dataset/file-error.js'
import { messageOf } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { judgesOnly } from './calls.js'
import { type Document, documentsIn, documentsOf } from './documents.js'
import { fileOf } from './file.js'
import { isGenAi, nodeOf, scoresOf } from './gen-ai.js'
import { type OtlpLog, type OtlpSpan, readOtlp } from './otlp-read.js'
import { type PriceOptions, pricesShape } from './priced.js'
import { reportSkipped, type SkipOptions, type SkippedTrace, skipShape } from './skipped.js'
import { type Trace, traceOf } from './trace.js'
import { withLostWorkflow } from './traceloop.js'
import { defined, type Fields } from './values.js'

export interface LoadOptions extends PriceOptions, SkipOptions {}

type Path = string | URL

const optionsSchema = () => z.strictObject({ ...pricesShape(), ...skipShape() })

/** Reads OTLP files of spans and of logs into traces, oldest first: JSON or protobuf, gzipped or not. */
export async function loadTraces(
  paths: Path | readonly Path[],
  options?: LoadOptions,
): Promise<Trace[]> {
  const parsed = parseOptions('loadTraces', optionsSchema(), options)
  const files = [paths].flat().map(fileOf)
  return tracesOf(files.flatMap(documentsIn), files.join(', ') || 'loadTraces', parsed)
}

/** The same for OTLP export requests in memory, such as a receiver's bodies: parsed, or as bytes. */
export async function parseTraces(
  otlp: object | readonly object[],
  options?: LoadOptions,
): Promise<Trace[]> {
  const file = 'parseTraces'
  const parsed = parseOptions(file, optionsSchema(), options)
  const documents = [otlp]
    .flat()
    .flatMap((value) =>
      isUint8Array(value) ? documentsOf(Buffer.from(value), file) : { value, file },
    )
  return tracesOf(documents, file, parsed)
}

function tracesOf(documents: Document[], origin: string, options: LoadOptions): Trace[] {
  // By id, because an exporter that retries sends a span twice.
  const groups = new Map<string, Map<string, OtlpSpan>>()
  const logs: OtlpLog[] = []
  const seenLogs = new Set<string>()
  for (const { value, file, line } of documents) {
    try {
      const request = readOtlp(value)
      for (const span of request.spans) {
        groups.set(span.traceId, (groups.get(span.traceId) ?? new Map()).set(span.id, span))
      }
      const keyed = request.logs.map((log) => ({ log, key: JSON.stringify(log) }))
      for (const { log, key } of keyed) if (!seenLogs.has(key)) logs.push(log)
      for (const { key } of keyed) seenLogs.add(key)
    } catch (error) {
      throw fileError(file, line, scrub(messageOf(error)))
    }
  }
  const skipped = new Map<string, SkippedTrace>()
  for (const log of logs.sort((a, b) => a.time - b.time)) {
    if (log.traceId && !groups.has(log.traceId) && log.name?.startsWith('gen_ai.')) {
      const reason = 'Only their logs were given. Load the file that has their spans too.'
      skipped.set(log.traceId, { id: log.traceId, reason })
    }
    groups.get(log.traceId)?.get(log.spanId)?.events.push(log)
  }
  const traces = [...groups].flatMap(([id, group]) => {
    const spans = [...group.values()].sort((a, b) => a.start - b.start)
    const work = spans.filter(({ attributes }) => !('frozen_eval.status' in attributes))
    if (!work.some(isGenAi)) {
      const reason = 'They have no span with GenAI or OpenInference attributes.'
      skipped.set(id, { id, name: spans[0]?.name, reason })
      return []
    }
    const scores = Object.fromEntries(spans.flatMap(scoresOf))
    const nodes = withLostWorkflow(work).map(nodeOf)
    const trace = traceOf(nodes, { id, scores, metadata: metadataOf(work) }, options)
    const reason = judgesOnly(trace)
    if (reason) skipped.set(id, { id, name: trace.name, reason })
    return reason ? [] : [trace]
  })
  if (traces.length > 0) {
    reportSkipped(origin, [...skipped.values()], traces.length, options)
    return traces.sort((a, b) => +a.startedAt - +b.startedAt)
  }
  throw fileError(origin, undefined, whyNone([...groups.values()]))
}

function whyNone(traces: Map<string, OtlpSpan>[]): string {
  const spans = traces.flatMap((trace) => [...trace.values()])
  if (spans.length === 0)
    return 'there are no spans. Logs are read together with the spans that they belong to.'
  if (spans.some(isGenAi)) return 'it holds only judges and their scores, and no call of the app.'
  const fix = spans.some(({ attributes }) => 'langfuse.observation.type' in attributes)
    ? "These are the Langfuse SDK's spans. Read them from Langfuse, with frozen-eval/langfuse."
    : 'Instrument the model client with the OpenTelemetry GenAI conventions, or with OpenInference.'
  return `none of the ${traces.length} traces has a span with gen_ai.* attributes. ${fix}`
}

function metadataOf(spans: OtlpSpan[]): Fields {
  const find = (...keys: string[]): unknown =>
    spans
      .flatMap(({ attributes, resource }) => keys.map((key) => attributes[key] ?? resource[key]))
      .find((value) => value !== undefined)
  return defined({
    service: find('service.name'),
    environment: find('deployment.environment.name', 'deployment.environment'),
    userId: find('user.id', 'enduser.id'),
    sessionId: find('session.id', 'gen_ai.conversation.id'),
    model: find('gen_ai.response.model', 'gen_ai.request.model', 'llm.model_name'),
  })
}
