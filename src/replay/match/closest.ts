import type { Recording } from '../../cassette/format/cassette.js'
import { type Json, mapStrings } from '../../cassette/format/json.js'
import type { Session } from '../session/session.js'
import { type Difference, differences, distance } from './difference.js'
import { type Call, keyOf } from './key.js'
import { storedMade } from './made/values.js'
import { anyOf } from './renames.js'

export interface Closest {
  span: Recording
  /** It has answered a call already, as has every other of its kind. */
  used: boolean
  found: Difference[]
}

/** Both are requests, or both are calls of one tool or one judge. */
function isKin(span: Recording, call: Call): boolean {
  return 'request' in span ? 'request' in call : span.kind === call.kind && span.name === call.name
}

/** With `<id>` and `<now>` for the values that the app made, so that a diff shows only what counts. */
export function withoutMade(fields: Json, made: Record<string, string> = {}): Json {
  const values = Object.keys(made)
  if (values.length === 0) return fields
  const pattern = new RegExp(anyOf(values), 'g')
  return mapStrings(fields, (text) =>
    text.replace(pattern, (value) => `<${made[value]?.split(' ')[0]}>`),
  )
}

export function closestTo({ recordings }: Session, call: Call): Closest | undefined {
  const { tape, fieldsOf } = recordings
  const wanted = fieldsOf(call)
  const madeNow = storedMade(keyOf(wanted))
  const compared = (span: Recording): Closest => {
    const unknown = 'request' in span && span.headersUnknown
    const [before, after] = [fieldsOf(span), unknown ? { ...wanted, headers: {} } : wanted]
    const made = { ...madeNow, ...span.made }
    const found = differences(withoutMade(before, made), withoutMade(after, made))
    return {
      span,
      used: tape.isUsed(span),
      found: found.length > 0 ? found : differences(before, after),
    }
  }
  const kin = tape.recordings.filter((span) => isKin(span, call))
  const unused = kin.filter((span) => !tape.isUsed(span)).slice(0, 100)
  const ranked = (unused.length > 0 ? unused : kin.slice(-1))
    .map(compared)
    .map((one) => ({ one, far: howFar(one.found) }))
  return ranked.sort((a, b) => a.far - b.far)[0]?.one
}

/** However much of its body has changed, a call is nearer to its own route than to another. */
function howFar(found: Difference[]): number {
  const far = distance(found)
  const isRerouted = found.some(({ path: [field] }) => field === 'path' || field === 'method')
  return isRerouted || far <= 1 ? far : 1.5 - 0.5 / far
}
