import { isRecording, type StoredSpan } from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import { encodeValue } from '../../cassette/format/value.js'
import type { Redactor } from '../../cassette/secrets/redact.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { callName } from '../match/key.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'

const unstorable = new WeakSet<object>()

/** Whether the error is that of a span with a secret that cannot be taken out. */
export function isUnstorable(error: unknown): boolean {
  return unstorable.has(error as object)
}

/** A new span after the user's hook and redaction; `undefined` if the hook left it out. */
export function prepared(
  { policy, recordings }: Session,
  { source, stored: asRun, recorded = asRun, timing }: Entry,
  redact: Redactor,
): StoredSpan | undefined {
  if (source === 'replayed') return { ...recorded, timing }
  const { beforeStore } = policy.options
  const stored = recordings.tape.renames.asThen(asRun)
  const copy = beforeStore ? structuredClone(stored) : stored
  const hooked = beforeStore?.(copy)
  if (hooked === null) return undefined
  try {
    // The hook may have put in what JSON cannot hold, such as `undefined`.
    const span = beforeStore ? JSON.parse(JSON.stringify(hooked ?? copy)) : stored
    return { ...redact.span(span), timing }
  } catch (cause) {
    const name = isRecording(stored) ? `the answer from ${callName(stored)}` : `"${stored.name}"`
    const error = new FrozenEvalError(
      'cassette',
      `Nothing was written: ${name} cannot be stored, as ${messageOf(cause)}. Remove it in ` +
        'beforeStore, or let the call through unrecorded with allowHosts or liveTools.',
    )
    unstorable.add(error)
    throw error
  }
}

/** The run's input, output or metadata, as a cassette stores it. */
export function preparedInfo(
  { log, recordings }: Session,
  name: 'input' | 'output' | 'metadata',
  redact: Redactor,
): Json | undefined {
  const value = log.info[name]
  if (value === undefined) return undefined
  return redact.value(recordings.tape.renames.asThen(encodeValue(value, name)))
}
