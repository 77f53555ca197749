// Which calls write, and which may read what they wrote.
import {
  isExchange,
  type Recording,
  type StoredExchange,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import { stringsIn } from '../../cassette/format/json.js'
import { isPending } from '../../providers/jobs.js'
import { looksLikeModelCall } from '../../providers/lookalike.js'
import type { Session } from '../session/session.js'
import type { Tape } from './tape.js'

const fileName =
  /[^/]+\.(?:pdf|txt|md|[ct]sv|jsonl?|html?|xml|docx?|xlsx?|pptx?|png|jpe?g|gif|web[pm]|tiff?|mp[34]|wav|m4a|ogg|flac|mov)$/i

/** A GET of what was written or of a path above it, or a model or a job that is told where to find a file. */
function reads(call: StoredExchange, write: StoredExchange): boolean {
  const { request, response } = call
  const [read, written] = [new URL(request.url), new URL(write.request.url)]
  if (request.method === 'GET') {
    // Such as MCP's, on the path of all its other calls.
    if (response?.events || response?.status === 405) return false
    const folder = `${read.pathname.replace(/\/$/, '')}/`
    return (
      read.origin === written.origin && folder !== '/' && `${written.pathname}/`.startsWith(folder)
    )
  }
  const [file] = (write.request.method === 'PUT' && fileName.exec(written.pathname)) || []
  if (file === undefined) return false
  const isWork = call.kind === 'llm' || looksLikeModelCall(request) || isPending(response?.json)
  return isWork && stringsIn(request.json).some((text) => text.split(/[/?\s"']/).includes(file))
}

const isGet = (span: StoredSpan): boolean => isExchange(span) && span.request.method === 'GET'

const searchPath = /[/_](?:search|query|scroll|count|recommend)(?:\/(?:batch|groups))?(?:\?|$)/

export const isWrite = (span: StoredSpan): span is StoredExchange =>
  span.kind === 'http' &&
  /^(?:POST|PUT|PATCH|DELETE)$/.test(span.request.method) &&
  !(span.request.method === 'POST' && searchPath.test(span.request.url))

/** Tells the writes that a recording may have read. A tool counts only if all its recorded calls are GETs. */
export function readBy(
  tape: Tape,
  span: Recording,
): (write: StoredSpan) => write is StoredExchange {
  const inside = span.kind === 'tool' ? tape.inside(span) : []
  const calls = (inside.every(isGet) ? [span, ...inside] : []).filter(isExchange)
  return (write): write is StoredExchange =>
    isWrite(write) && calls.some((call) => reads(call, write))
}

export const timeOf = ({ timing }: Pick<StoredSpan, 'timing'>): string => timing?.recordedAt ?? ''

/** Whether this run brings its cassette up to date, as `-u` does. */
export const updates = ({ policy, records }: Session): boolean => policy.drops && records
