// Some loops, such as one over the AI SDK's `textStream`, just end when the provider fails midway.
// The app then has half an answer, and no error.
import { isExchange, type Recording, type StoredExchange } from '../../cassette/format/cassette.js'
import { stringsIn } from '../../cassette/format/json.js'
import { encodeValue } from '../../cassette/format/value.js'
import { replyOf } from '../../cassette/to-run.js'
import { FrozenEvalError } from '../../run/error.js'
import { callName } from '../match/key.js'
import type { Entry } from './log.js'
import type { Session } from './session.js'

const isModelCall = (stored: Entry['stored']): stored is StoredExchange =>
  isExchange(stored) && stored.kind === 'llm'

/** The calls that failed for good, though the test did not ask for a failure. */
export function accidents({ log, policy }: Session): Entry[] {
  if (policy.options.recordErrors) return []
  return log.entries.filter(
    ({ source, failure, retried }) => failure && !retried && source !== 'mocked',
  )
}

function brokenStreams(session: Session): Entry<StoredExchange>[] {
  return accidents(session).filter(
    (entry): entry is Entry<StoredExchange> =>
      isModelCall(entry.stored) && entry.stored.response?.status === 200,
  )
}

const said = ({ stored, failure }: Entry<StoredExchange>): string =>
  `The answer from ${callName(stored)} broke off (${failure}).`

const textIn = (stored: StoredExchange): string => (replyOf(stored).text ?? '').trim()

/** A word or two may be in any text by chance, so those must end it. */
function holds(output: unknown, reply: string): boolean {
  const spellings = [reply, JSON.stringify(reply).slice(1, -1)]
  return stringsIn(encodeValue(output, 'output')).some((text) => {
    if (reply === '') return text.trim() === ''
    return reply.length < 12
      ? text.trim().endsWith(reply)
      : spellings.some((one) => text.includes(one))
  })
}

/** An error, if one of these outputs holds what a model had written when it failed. */
export function halfAnswer(session: Session, scored: { output: unknown }[]): Error | undefined {
  const broken = brokenStreams(session)
  if (broken.length === 0) return undefined
  const whole = session.log.entries.flatMap(({ stored, failure }) =>
    !failure && isModelCall(stored) ? textIn(stored) : [],
  )
  const cut = broken.find(({ stored }) => {
    const half = textIn(stored)
    // Another answer may begin with the same words.
    const longer = whole.filter((reply) => reply.includes(half))
    return scored.some(
      ({ output }) => holds(output, half) && !longer.some((reply) => reply && holds(output, reply)),
    )
  })
  if (!cut) return undefined
  const advice = 'Run it again, or set recordErrors: true to test the app on that.'
  return new FrozenEvalError(
    'service',
    session.shown(`${said(cut)} What came before that was scored. ${advice}`),
  )
}

/** For a failure that does not name a service's error, which is its likely cause. */
export function accidentNote(session: Session, message: string): string | undefined {
  const [cut] = brokenStreams(session)
  if (cut) return message.includes(cut.failure as string) ? undefined : session.shown(said(cut))
  // An agent hands a tool's error to the model, and the check then fails on its apology.
  const other = accidents(session).find(
    ({ stored }) => stored.kind === 'http' || stored.kind === 'tool',
  )
  if (!other || message.includes(other.failure as string)) return undefined
  return session.shown(
    `Before that, the call to ${callName(other.stored as Recording)} failed (${other.failure}).`,
  )
}
