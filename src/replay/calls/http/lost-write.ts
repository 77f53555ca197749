// A replayed write never reaches the service. If that was emptied since, a new read of it records a state that the app never made.
import {
  isExchange,
  type StoredExchange,
  type StoredSpan,
} from '../../../cassette/format/cassette.js'
import type { Json } from '../../../cassette/format/json.js'
import { anyMark } from '../../../cassette/secrets/marks.js'
import { FrozenEvalError } from '../../../run/error.js'
import { callName } from '../../match/key.js'
import { recordCommand } from '../../match/miss.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'

type Fields = Map<string, string[]>

/** By name at any depth, since a service may wrap a record in `data` or in a list of one. */
function fieldsIn(json: Json | undefined, found: Fields = new Map()): Fields {
  if (typeof json !== 'object' || json === null) return found
  if (Array.isArray(json)) return json.length === 1 ? fieldsIn(json[0], found) : found
  for (const [name, value] of Object.entries(json)) {
    if (typeof value === 'object' && value !== null) fieldsIn(value, found)
    else found.set(name, [...(found.get(name) ?? []), String(value)])
  }
  return found
}

/** Whether it may write what the read shows. A query, such as `?id=eq.1`, may choose the record. */
function touches(span: StoredSpan, read: URL): span is StoredExchange {
  if (span.kind !== 'http' || span.request.method === 'GET') return false
  const { origin, pathname, searchParams } = new URL(span.request.url)
  const agrees = ([name, value]: [string, string]): boolean =>
    name === 'select' || (read.searchParams.get(name) ?? value) === value
  return (
    origin === read.origin &&
    `${pathname}/`.startsWith(`${read.pathname}/`) &&
    [...searchParams].every(agrees)
  )
}

/** A field that a replayed PUT or PATCH set, that no later write may have changed, and that the read lacks. */
function lostField(
  { log }: Session,
  read: Entry<StoredExchange>,
): { name: string; write: StoredExchange } | undefined {
  const url = new URL(read.stored.request.url)
  const got = fieldsIn(read.stored.response?.json)
  const settled = new Set<string>()
  for (const { stored, recorded, source } of log.entries.slice(0, read.index).reverse()) {
    if (!touches(stored, url)) continue
    const { method, json } = stored.request
    // An action, such as POST /tickets/1/reopen, may change any field.
    if (!/^(?:PUT|PATCH)$/.test(method) || new URL(stored.request.url).pathname !== url.pathname)
      return undefined
    if ((stored.response?.status ?? 500) >= 300) continue
    const echoed = fieldsIn(stored.response?.json)
    const then = fieldsIn(source === 'replayed' ? (recorded as StoredExchange).request.json : null)
    for (const [name, [value = '']] of fieldsIn(json)) {
      if (settled.has(name)) continue
      settled.add(name)
      // An id or a time is another in each run, and the service may respell a value.
      const isFixed = then.get(name)?.includes(value) && !anyMark.test(value)
      if (!isFixed || echoed.get(name)?.includes(value) === false) continue
      if (got.has(name) ? !got.get(name)?.includes(value) : read.stored.response?.status === 404)
        return { name, write: stored }
    }
    if (method === 'PUT') return undefined
  }
  return undefined
}

/** Whether the last old recording of this read shows that field as written. `undefined` if there is none. */
function wasReadBack(
  { recordings: { tape } }: Session,
  read: StoredExchange,
  name: string,
): boolean | undefined {
  const url = new URL(read.request.url)
  const written = tape.spans.flatMap((span) =>
    touches(span, url) ? (fieldsIn(span.request.json).get(name) ?? []) : [],
  )
  const old = tape.matching(read).filter(isExchange).at(-1)
  return old && (fieldsIn(old.response?.json).get(name) ?? []).some((one) => written.includes(one))
}

/**
 * For a call that has just been recorded. The service may also have moved on by itself, so the test fails only where
 * an old recording says that it does not. The call is then kept and marked, so that no replay passes on it or the old one.
 */
export function checkForLostWrite(session: Session, entry: Entry<StoredExchange>): void {
  // No write can have been replayed, as in a first recording.
  if (!session.policy.replays || !session.recordings.tape.hasServiceCalls) return
  const { stored } = entry
  const lost = stored.request.method === 'GET' && !entry.failure && lostField(session, entry)
  if (!lost) return
  const isSure = wasReadBack(session, stored, lost.name)
  if (isSure === false) return
  const message =
    `In ${session.name} the answer to ${callName(stored)} lacks the "${lost.name}" that ${callName(lost.write)} set. That write ` +
    `was replayed and not sent, so the service may not have it. Record every call again:  ${recordCommand(session, 'all')}`
  if (isSure) {
    stored.outdated = true
    session.fail(new FrozenEvalError('cassette', session.shown(message)))
  } else session.outcome.warn(message)
}
