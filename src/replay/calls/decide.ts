import type { Recording, StoredSpan } from '../../cassette/format/cassette.js'
import { type Json, mapStrings } from '../../cassette/format/json.js'
import { messageOf } from '../../run/error.js'
import { type Call, callName } from '../match/key.js'
import { type Accept, type Hit, lookUp } from '../match/lookup.js'
import { missReport } from '../match/miss.js'
import type { SessionScope } from '../session/active.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'

export interface Replay<Stored extends Recording> {
  source: 'replay'
  entry: Entry<Stored>
  /** The recording, with named placeholders put back. */
  span: Stored
  /** Resolves when the call may finish; absent if it may at once. The caller then logs the finish. */
  turn?: Promise<void>
}

export type Answer<Stored extends Recording> = Replay<Stored> | { source: 'recorded' | 'live' }

/** Decides, for any kind of call, whether it is replayed or made. Throws the miss if it is neither. */
export function answer<Stored extends Recording>(
  scope: SessionScope,
  call: Call,
  accept?: Accept,
): Answer<Stored> {
  const session = scope.recorder
  const { refusal } = session
  if (refusal) throw session.miss(refusal(`this call to ${callName(call)}`))
  let hit: Hit | undefined
  try {
    hit = lookUp(session, call, accept)
  } catch (error) {
    throw session.fail(error instanceof Error ? error : new Error(messageOf(error)))
  }
  if (hit) return replay(scope, hit)
  if (session.choice.mode === 'live') return { source: 'live' }
  if (session.records) return { source: 'recorded' }
  throw session.miss(missReport(session, call, accept))
}

export function replay<Stored extends Recording>(
  scope: SessionScope,
  { span, tape }: Hit,
): Replay<Stored> {
  const session = scope.recorder
  const own = tape === session.tape
  const borrowed = tape.used.has(span) || session.extraTapes.includes(tape)
  const source = borrowed ? 'borrowed' : own ? 'replayed' : 'reused'
  tape.used.add(span)
  const entry = session.log.start(
    source,
    span as Stored,
    scope.parent,
    span.timing ?? { started: 0, finished: 0 },
  )

  // A replayed tool does not run, so what it did when recorded is put back into the run.
  const inner: StoredSpan[] = [...(tape.children.get(span) ?? [])]
  for (const child of inner) inner.push(...(tape.children.get(child) ?? []))
  if (inner.length > 0) {
    inner.sort((a, b) => (a.timing?.started ?? 0) - (b.timing?.started ?? 0))
    const places = new Map(inner.map((child, i) => [child, i]))
    const parentOf = (child: StoredSpan): number | undefined =>
      places.get(tape.parents.get(child) as StoredSpan)
    session.log.append(
      source,
      inner.map((stored) => ({ stored, timing: stored.timing, parent: parentOf(stored) })),
      entry.index,
    )
    for (const child of inner) tape.used.add(child)
  }
  const turn = own ? session.turns.begin(span) : undefined
  return { source: 'replay', entry, span: restored(session, span as Stored), turn }
}

function restored<Stored extends Recording>(
  { options: { placeholders } }: Session,
  span: Stored,
): Stored {
  if (!placeholders) return span
  const restore = (text: string): string =>
    Object.entries(placeholders).reduce(
      (result, [name, value]) => (value ? result.split(`__${name}__`).join(value) : result),
      text,
    )
  return mapStrings(span as unknown as Json, restore) as unknown as Stored
}
