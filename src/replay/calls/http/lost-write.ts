// A replayed write never reaches the service. If that was emptied since, a new read of it records a state that the app never made.
import { isExchange, type StoredExchange } from '../../../cassette/format/cassette.js'
import type { Json } from '../../../cassette/format/json.js'
import { anyMark } from '../../../cassette/secrets/marks.js'
import { FrozenEvalError } from '../../../run/error.js'
import { callName } from '../../match/key.js'
import { recordCommand } from '../../match/miss.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'

type Fields = Map<string, Json[]>

/** By name at any depth, since a service may wrap a record in `data` or `fields`. Lists are left out. */
function fieldsIn(json: Json | undefined, found: Fields = new Map()): Fields {
  if (typeof json !== 'object' || json === null || Array.isArray(json)) return found
  for (const [name, value] of Object.entries(json)) {
    if (typeof value === 'object' && value !== null) fieldsIn(value, found)
    else found.set(name, [...(found.get(name) ?? []), value])
  }
  return found
}

const placeOf = ({ request }: StoredExchange): string => request.url.replace(/\?.*/, '')

/** A field that a replayed PUT or PATCH set, that no later write may have changed, and that the read lacks. */
function lostField(
  { log }: Session,
  read: Entry<StoredExchange>,
): { name: string; write: StoredExchange } | undefined {
  const got = fieldsIn(read.stored.response?.json)
  const settled = new Set<string>()
  for (const { stored, recorded, source } of log.entries.slice(0, read.index).reverse()) {
    if (stored.kind !== 'http' || !isExchange(stored) || stored.request.method === 'GET') continue
    const { method, json } = stored.request
    if (!`${placeOf(stored)}/`.startsWith(`${placeOf(read.stored)}/`)) continue
    // An action, such as POST /tickets/1/reopen, may change any field.
    if (!/^(?:PUT|PATCH)$/.test(method) || placeOf(stored) !== placeOf(read.stored)) return
    if ((stored.response?.status ?? 500) >= 300) continue
    const echoed = fieldsIn(stored.response?.json)
    for (const [name, [value]] of fieldsIn(json)) {
      const isPlain = !settled.has(name) && !anyMark.test(String(value))
      settled.add(name)
      if (!recorded || source === 'borrowed' || !isPlain || value === undefined) continue
      // The service may respell a value, and a time or an id is another in each run.
      const wasKept = echoed.get(name)?.includes(value) ?? true
      const isMade = !fieldsIn((recorded as StoredExchange).request.json)
        .get(name)
        ?.includes(value)
      const isGone = got.has(name)
        ? !got.get(name)?.includes(value)
        : read.stored.response?.status === 404
      if (wasKept && !isMade && isGone) return { name, write: stored }
    }
    if (method === 'PUT') return
  }
  return undefined
}

/** For a call that has just been recorded. It is kept and marked, so that no replay passes on it or on the old one. */
export function failIfWriteIsLost(session: Session, entry: Entry<StoredExchange>): void {
  if (entry.stored.request.method !== 'GET' || entry.failure) return
  const lost = lostField(session, entry)
  if (!lost) return
  entry.stored.outdated = true
  const message =
    `The answer to ${callName(entry.stored)} lacks the "${lost.name}" that ${callName(lost.write)} set. That write was ` +
    `replayed and not sent, so the service may not have it. Record every call again:  ${recordCommand(session, 'all')}`
  session.fail(new FrozenEvalError('cassette', session.shown(message)))
}
