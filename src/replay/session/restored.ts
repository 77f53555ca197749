import type { StoredSpan } from '../../cassette/format/cassette.js'
import { isObject, type Json, mapChildren, mapKeys } from '../../cassette/format/json.js'
import { isUrlField, learnedPathOf, withOwnHost } from '../../cassette/secrets/hidden-url.js'
import { forNumber } from '../../cassette/secrets/marks.js'
import type { Policy } from '../options/policy.js'
import type { Entry, Log } from './log.js'

/** What is needed here of a session, which itself uses this module. */
interface Session {
  policy: Policy
  log: Log
  scrubbed(text: string): string
}

/** With the values of named placeholders put back. */
export function restored<Stored>({ policy }: Session, span: Stored): Stored {
  const { placeholders } = policy.options
  if (!placeholders) return span
  const named = Object.entries(placeholders).flatMap(([name, value]) =>
    value ? [{ mark: `__${name}__`, value }, ...learnedPathOf(value)] : [],
  )
  const text = (stored: string): string =>
    named.reduce((result, { mark, value }) => result.split(mark).join(value), stored)
  const visit = (json: Json, key?: string | number): Json => {
    if (typeof json === 'string') {
      const digits = named.find(({ mark }) => json === forNumber(mark))?.value
      if (digits === undefined) return isUrlField(key) ? withOwnHost(text(json)) : text(json)
      return String(Number(digits)) === digits ? Number(digits) : digits
    }
    const inner = mapChildren(json, visit)
    return isObject(inner) ? mapKeys(inner, text) : inner
  }
  return visit(span as unknown as Json) as unknown as Stored
}

/**
 * A span as metrics see it. A replayed one gets back its placeholders' values, and a tool what was
 * redacted of the arguments that the app has just passed. A prompt keeps its marks, as its answer must.
 */
export function asAppSawIt(session: Session, { stored, recorded, args }: Entry): StoredSpan {
  if (!recorded) return stored
  const span = restored(session, stored)
  if (!args || !('args' in span)) return span
  return { ...span, args: unredacted(session, span.args, args) as Json[] }
}

/** Whether a metric could see more of a replayed tool's arguments than its cassette holds. */
export function hasRedactedArgs(session: Session): boolean {
  return session.log.entries.some(({ stored, args }) => {
    if (!args || !('args' in stored)) return false
    const then = restored(session, stored.args)
    return unredacted(session, then, args) !== then
  })
}

/** Puts back only text that would be taken out again, so that it cannot reach a message. With none, gives `then`. */
function unredacted(session: Session, then: Json, now: unknown): Json {
  if (typeof then === 'string' && typeof now === 'string')
    return then !== now && then.includes('__') && session.scrubbed(now) !== now ? now : then
  if (typeof now !== 'object' || now === null) return then
  return mapChildren(then, (child, key) => unredacted(session, child, Reflect.get(now, key)))
}
