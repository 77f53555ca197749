import { isExchange, type StoredSpan } from '../../cassette/format/cassette.js'
import {
  type Json,
  mapChildren,
  mapStrings,
  sameJson,
  stringsIn,
} from '../../cassette/format/json.js'
import { anyMark, redacted } from '../../cassette/secrets/marks.js'
import type { Entry } from './log.js'
import type { Session } from './session.js'

/** With the values of named placeholders put back. */
export function restored<Stored>({ policy }: Session, span: Stored): Stored {
  const { placeholders } = policy.options
  if (!placeholders) return span
  const restore = (text: string): string =>
    Object.entries(placeholders).reduce(
      (result, [name, value]) => (value ? result.split(`__${name}__`).join(value) : result),
      text,
    )
  return mapStrings(span as unknown as Json, restore) as unknown as Stored
}

/**
 * A span as near as can be to what its metrics saw when it was recorded. A replayed one gets back
 * its placeholders' values, and what was redacted of the call that the app has just made again.
 */
export function asAppSawIt(session: Session, { stored, recorded, asked }: Entry): StoredSpan {
  if (!recorded) return stored
  const unredacted = (then: Json, now: unknown): Json => {
    if (typeof then === 'string' && typeof now === 'string')
      return then !== now && then.includes('__') && session.scrubbed(now) === then ? now : then
    if (typeof now !== 'object' || now === null) return then
    return mapChildren(then, (child, key) => unredacted(child, Reflect.get(now, key)))
  }
  return restored(session, unredacted(stored as unknown as Json, asked) as unknown as StoredSpan)
}

/** Whether a metric could see more of a replayed tool's arguments than its cassette holds. */
export function hasRedactedArgs(session: Session): boolean {
  return session.log.entries.some(
    (entry) =>
      entry.asked?.kind === 'tool' &&
      !sameJson(restored(session, entry.stored), asAppSawIt(session, entry)),
  )
}

/** For a failure that shows a mark, where a replayed answer gave one to the app. */
export function markNote(
  sessions: readonly Session[],
  { message, actual }: { message: string; actual?: unknown },
): string | undefined {
  const holdsMark = (value: unknown): boolean => stringsIn(value).some((text) => anyMark.test(text))
  if (!holdsMark([message, typeof actual === 'string' && actual])) return undefined
  const answers = sessions.flatMap(({ log }) =>
    log.entries.map(({ recorded: span }) => {
      if (span && isExchange(span)) return { ...span.response, headers: undefined }
      return span?.kind === 'tool' && !('note' in span) && [span.result, span.yields]
    }),
  )
  if (!holdsMark(answers)) return undefined
  return (
    `A replayed answer holds ${redacted} where a value was taken out. If the test needs that value, ` +
    'name it in placeholders and not in redact, then record again with FE_MODE=all.'
  )
}
