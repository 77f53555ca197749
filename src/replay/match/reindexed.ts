// A search gives other results once the documents have changed, though its request is the same.
import { isExchange, type Recording, type StoredSpan } from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import { singleton } from '../../run/scope.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'
import { todayMs } from '../timers.js'
import type { Call } from './key.js'
import type { Tape } from './tape.js'

/** The calls of the modules, hooks and fixtures that have run in this process, in a mode that may write. */
const setUp = singleton('set-up-calls', () => ({
  logs: [] as Entry[][],
  /** When a reused recording was first seen here. Its own time is another branch's. */
  reusedAt: undefined as number | undefined,
  warnedOf: new Set<string>(),
}))

export function noteSetUp({ policy, log }: Session): void {
  if (policy.records !== 'never') setUp.logs.push(log.entries)
}

/** By its route, since Cohere's and Bedrock's have no reader. */
export const isEmbedding = (span: StoredSpan): boolean =>
  isExchange(span) &&
  (span.api?.endsWith('-embeddings') ??
    (span.request.method === 'POST' && /embed/i.test(new URL(span.request.url).pathname)))

function holdsVector(value: Json | undefined): boolean {
  if (typeof value !== 'object' || value === null) return false
  if (Array.isArray(value) && value.length >= 32 && value.every((one) => typeof one === 'number'))
    return true
  return Object.values(value).some(holdsVector)
}

const sendsVector = (call: Call | StoredSpan): boolean =>
  call.kind === 'http' && 'request' in call && holdsVector(call.request.json)

function madeAt(entry: Entry): number {
  if (entry.source !== 'reused') return Date.parse(entry.timing.recordedAt ?? '')
  setUp.reusedAt ??= todayMs()
  return setUp.reusedAt
}

const setUpCalls = (): Entry[] => setUp.logs.flat()

/** Whether `-u` makes this search again: it was recorded before the set-up last embedded or stored anything. */
export function isOldSearch(
  { policy, records, log }: Session,
  tape: Tape,
  span: Recording,
): boolean {
  if (!policy.drops || !records || setUp.logs.length === 0) return false
  if (!(span.kind === 'tool' ? tape.inside(span).some(isEmbedding) : sendsVector(span)))
    return false
  const recordedAt = Date.parse(span.timing?.recordedAt ?? '')
  // The set-up's own writes are each older than the next, so only a new call outdates them.
  const isOwn = setUp.logs.includes(log.entries)
  return setUpCalls().some(
    (entry) =>
      madeAt(entry) > recordedAt &&
      !(isOwn && entry.source === 'replayed') &&
      (isEmbedding(entry.stored) || sendsVector(entry.stored)),
  )
}

/** For a call that is about to be sent to a database that did not get all of the set-up's. Said once for each host. */
export function warnIfNeverFilled({ outcome, log }: Session, call: Call): void {
  if (!('request' in call) || !sendsVector(call)) return
  const { host } = new URL(call.request.url)
  // Before the set-up stores anything it may clear the index, with no vector in that call.
  const isOwn = setUp.logs.includes(log.entries)
  const wasHeldBack = ({ stored, source }: Entry): boolean =>
    source === 'replayed' &&
    isExchange(stored) &&
    new URL(stored.request.url).host === host &&
    (isOwn ? stored.kind === 'http' && stored.request.method !== 'GET' : sendsVector(stored))
  if (setUp.warnedOf.has(host) || !setUpCalls().some(wasHeldBack)) return
  setUp.warnedOf.add(host)
  outcome.warn(
    `A new call went to ${host}, but some of the set-up's writes to it were replayed and not sent. If ` +
      'that database may now hold other documents than it should, record the file again with FE_MODE=all.',
  )
}
