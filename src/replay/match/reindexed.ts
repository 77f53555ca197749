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

const isEmbedding = (span: StoredSpan): boolean =>
  isExchange(span) && span.api?.endsWith('-embeddings') === true

function holdsVector(value: Json | undefined): boolean {
  if (typeof value !== 'object' || value === null) return false
  if (Array.isArray(value) && value.length >= 32 && value.every((one) => typeof one === 'number'))
    return true
  return Object.values(value).some(holdsVector)
}

const sendsVector = (call: Call | StoredSpan): boolean =>
  call.kind === 'http' && 'request' in call && holdsVector(call.request.json)

const isNew = ({ source }: Entry): boolean => source === 'recorded' || source === 'reused'

function embeddedAt(entry: Entry): number {
  if (entry.source !== 'reused') return Date.parse(entry.timing.recordedAt ?? '')
  setUp.reusedAt ??= todayMs()
  return setUp.reusedAt
}

/**
 * Whether `-u` makes this search again: it was recorded before the set-up last embedded anything. A
 * database has the new documents only in the very run that sent them, and a tool has them in any.
 */
export function isOldSearch({ policy, records }: Session, tape: Tape, span: Recording): boolean {
  if (!policy.drops || !records || setUp.logs.length === 0) return false
  const isTool = span.kind === 'tool'
  if (!(isTool ? tape.inside(span).some(isEmbedding) : sendsVector(span))) return false
  const recordedAt = Date.parse(span.timing?.recordedAt ?? '')
  return setUp.logs
    .flat()
    .some(
      (entry) =>
        isEmbedding(entry.stored) && (isTool || isNew(entry)) && embeddedAt(entry) > recordedAt,
    )
}

/** For a call that is about to be sent. Said once for each host. */
export function warnIfNeverFilled({ outcome }: Session, call: Call): void {
  if (!('request' in call) || !sendsVector(call)) return
  const { host } = new URL(call.request.url)
  const isFilling = ({ stored, source }: Entry): boolean =>
    source === 'replayed' &&
    isExchange(stored) &&
    new URL(stored.request.url).host === host &&
    sendsVector(stored)
  if (setUp.warnedOf.has(host) || !setUp.logs.flat().some(isFilling)) return
  setUp.warnedOf.add(host)
  outcome.warn(
    `A new search went to ${host}, but the vectors that the set-up stores there were replayed and not ` +
      'sent. Unless that database holds them already, record the file again with FE_MODE=all.',
  )
}
