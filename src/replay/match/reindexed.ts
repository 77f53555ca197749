// A search gives other results once the documents have changed, though its request is the same.
import { holdsVector } from '../../cassette/format/bodies.js'
import {
  isExchange,
  type Recording,
  type StoredExchange,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import { singleton } from '../../run/scope.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'
import { hasSetUp, setUpCalls } from '../session/set-up.js'
import { todayMs } from '../timers.js'
import type { Call } from './key.js'
import type { Tape } from './tape.js'
import { updates } from './writes.js'

const state = singleton('searches', () => ({
  /** When a reused recording was first seen here. Its own time is another branch's. */
  reusedAt: undefined as number | undefined,
  warnedOf: new Set<string>(),
}))

/** By its route, since Cohere's and Bedrock's have no reader. */
const isEmbedding = (span: StoredSpan): boolean =>
  isExchange(span) &&
  (span.api?.endsWith('-embeddings') ??
    (span.request.method === 'POST' && /embed/i.test(new URL(span.request.url).pathname)))

const sendsVector = (call: Call | StoredSpan): boolean =>
  call.kind === 'http' && 'request' in call && holdsVector(call.request.json)

const isSearchRoute = ({ request }: Pick<StoredExchange, 'request'>): boolean =>
  /search|query|match|similar|retriev|recommend/i.test(new URL(request.url).pathname)

const isSearch = (call: Call | StoredSpan): call is StoredExchange =>
  sendsVector(call) && isSearchRoute(call as StoredExchange)

const mayWrite = (span: StoredSpan): span is StoredExchange =>
  span.kind === 'http' &&
  isExchange(span) &&
  span.request.method !== 'GET' &&
  !isEmbedding(span) &&
  !isSearchRoute(span)

/** Whether a tool with these calls inside it only looks things up, so that it is safe to run again. */
export const isRetrieval = (inside: StoredSpan[]): boolean =>
  inside.some(isEmbedding) && !inside.some(mayWrite)

function madeAt(entry: Entry): number {
  if (entry.source !== 'reused') return Date.parse(entry.timing.recordedAt ?? '')
  state.reusedAt ??= todayMs()
  return state.reusedAt
}

const isAfter = (span: Recording) => (entry: Entry) =>
  madeAt(entry) > Date.parse(span.timing?.recordedAt ?? '')

const hostOf = ({ request }: StoredExchange): string => new URL(request.url).host

function writesBefore(search: StoredExchange): Entry[] {
  return setUpCalls().filter(({ stored }) => mayWrite(stored) && hostOf(stored) === hostOf(search))
}

const storesVector = ({ stored }: Entry): boolean => sendsVector(stored)
const wasHeldBack = ({ source }: Entry): boolean => source === 'replayed'

/** A database's search that was recorded before the set-up last stored vectors there. */
const predatesVectors = (span: Recording): span is StoredExchange =>
  isSearch(span) && writesBefore(span).filter(storesVector).some(isAfter(span))

const updatesAfterSetUp = (session: Session): boolean => updates(session) && hasSetUp()

/** Whether `-u` makes this search again: it was recorded before the set-up last embedded or stored anything. */
export function isOldSearch(session: Session, tape: Tape, span: Recording): boolean {
  if (!updatesAfterSetUp(session)) return false
  if (span.kind === 'tool') {
    const indexing = (entry: Entry): boolean => isEmbedding(entry.stored) || storesVector(entry)
    return isRetrieval(tape.inside(span)) && setUpCalls().filter(indexing).some(isAfter(span))
  }
  return predatesVectors(span) && !writesBefore(span).some(wasHeldBack)
}

/** For a search that is replayed. If it is old, a database that got only some of the writes has no right answer. */
export function whyNotSearchedAgain(session: Session, span: Recording): string | undefined {
  if (!updatesAfterSetUp(session) || !predatesVectors(span)) return undefined
  return (
    `The set-up now stores other vectors at ${hostOf(span)} than when this search was recorded. It ` +
    "was not made again, since some of the set-up's writes were replayed and not sent. Record " +
    'this file again with FE_MODE=all.'
  )
}

/** For a call that is about to be sent. Said once for each host. */
export function warnIfNeverFilled({ outcome }: Session, call: Call): void {
  if (!isSearch(call) || state.warnedOf.has(hostOf(call))) return
  const writes = writesBefore(call)
  if (!writes.some(storesVector) || !writes.some(wasHeldBack)) return
  state.warnedOf.add(hostOf(call))
  outcome.warn(
    `A new search went to ${hostOf(call)}, but the set-up's writes to it were replayed and not sent. ` +
      'Unless that database holds just those documents, record the file again with FE_MODE=all.',
  )
}
