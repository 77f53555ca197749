import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import * as z from 'zod/mini'
import { syntaxErrorLine } from '../../cassette/format/syntax-error.js'
import { scrub } from '../../cassette/secrets/finder.js'
import { decodeText } from '../../dataset/decode.js'
import { fileError } from '../../dataset/file-error.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { isGenAi, nodeOf, scoresOf } from './gen-ai.js'
import { type OtlpLog, type OtlpSpan, readOtlp } from './otlp-read.js'
import { type PriceOptions, pricesShape } from './priced.js'
import { type Trace, traceOf } from './trace.js'
import { defined, type Fields } from './values.js'

interface Document {
  value: unknown
  file: string
  line?: number
}

type Path = string | URL

/** Reads OTLP JSON or JSON Lines files, of spans and of logs, into traces, oldest first. */
export async function loadTraces(
  paths: Path | readonly Path[],
  options?: PriceOptions,
): Promise<Trace[]> {
  const parsed = parseOptions('loadTraces', z.strictObject(pricesShape()), options)
  const files = [paths].flat().map(fileOf)
  return tracesOf(files.flatMap(documentsOf), files.join(', ') || 'loadTraces', parsed)
}

/** The same for OTLP export requests that are already parsed, such as a receiver's bodies. */
export async function parseTraces(
  otlp: object | readonly object[],
  options?: PriceOptions,
): Promise<Trace[]> {
  const parsed = parseOptions('parseTraces', z.strictObject(pricesShape()), options)
  const documents = [otlp].flat().map((value) => ({ value, file: 'parseTraces' }))
  return tracesOf(documents, 'parseTraces', parsed)
}

export function fileOf(path: Path): string {
  const text: unknown = (path as URL | undefined)?.href ?? path
  if (typeof text === 'string' && text.startsWith('file:')) return fileURLToPath(text)
  if (typeof text === 'string' && text !== '' && !/^\w\w+:\/\//.test(text)) return text
  throw new FrozenEvalError('usage', 'Expected the path of a local file, or a file: URL.')
}

function documentsOf(file: string): Document[] {
  const text = readText(file).replace(/\r\n?/g, '\n')
  const whole = json(text)
  if (whole !== undefined) return [whole].flat().map((value) => ({ value, file }))
  const lines = text.split('\n').map((source, i) => ({ source: source.trim(), line: i + 1 }))
  const filled = lines.filter(({ source }) => source !== '')
  if (filled.length === 0) throw fileError(file, undefined, 'the file is empty.')
  const isLines = filled.slice(0, 2).some(({ source }) => source.startsWith('{') && json(source))
  const broken = 'this is not valid JSON. The file may be damaged, or still being written.'
  if (!isLines) throw fileError(file, syntaxErrorLine(text).line, broken)
  return filled.map(({ source, line }) => {
    const value = json(source)
    if (value === undefined) throw fileError(file, line, broken)
    return { value, file, line }
  })
}

function readText(file: string): string {
  let bytes: Buffer
  try {
    bytes = readFileSync(file)
  } catch (error) {
    throw fileError(file, undefined, `cannot read it (${messageOf(error)}).`)
  }
  // Binary OTLP opens with nested fields number 1, after a length in the Collector's files.
  if (/^(\0[\s\S]{3})?\n[\x80-\xff]+[\0-\x7f]\n/.test(bytes.toString('latin1', 0, 16))) {
    throw fileError(file, undefined, 'this is binary OTLP. Export it with format: json.')
  }
  return decodeText(bytes, file)
}

function json(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

function tracesOf(documents: Document[], origin: string, options: PriceOptions): Trace[] {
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
  for (const log of logs.sort((a, b) => a.time - b.time)) {
    groups.get(log.traceId)?.get(log.spanId)?.events.push(log)
  }
  const traces = [...groups].flatMap(([id, group]) => {
    const spans = [...group.values()].sort((a, b) => a.start - b.start)
    const work = spans.filter(({ attributes }) => !('frozen_eval.status' in attributes))
    if (!work.some(isGenAi)) return []
    const scores = Object.fromEntries(spans.flatMap(scoresOf))
    return [traceOf(work.map(nodeOf), { id, scores, metadata: metadataOf(work) }, options)]
  })
  if (traces.length > 0) return traces.sort((a, b) => +a.startedAt - +b.startedAt)
  const cause =
    groups.size === 0
      ? 'there are no spans. Logs are read together with the spans that they belong to.'
      : `none of the ${groups.size} traces has a span with gen_ai.* attributes. ` +
        'Instrument the model client with the OpenTelemetry GenAI conventions.'
  throw fileError(origin, undefined, cause)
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
    model: find('gen_ai.response.model', 'gen_ai.request.model'),
  })
}
