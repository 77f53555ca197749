// Some loops, such as one over the AI SDK's `textStream`, just end when the provider fails midway.
// The app then has half an answer, and no error.
import { isExchange, type StoredExchange } from '../../cassette/format/cassette.js'
import { replyOf } from '../../cassette/to-run.js'
import { FrozenEvalError } from '../../run/error.js'
import { callName } from '../match/key.js'
import type { Entry } from './log.js'
import type { Session } from './session.js'

function brokenStreams({ log, policy }: Session): Entry<StoredExchange>[] {
  if (policy.options.recordErrors) return []
  return log.entries.filter(
    (entry): entry is Entry<StoredExchange> =>
      !!entry.failure &&
      !entry.retried &&
      entry.source !== 'mocked' &&
      isExchange(entry.stored) &&
      entry.stored.kind === 'llm' &&
      entry.stored.response?.status === 200,
  )
}

const said = ({ stored, failure }: Entry<StoredExchange>): string =>
  `The answer from ${callName(stored)} broke off (${failure}).`

/** An error, if this output is what the model had written when it failed. */
export function halfAnswer(session: Session, output: unknown): Error | undefined {
  if (typeof output !== 'string') return undefined
  const cut = brokenStreams(session).find(
    ({ stored }) => (replyOf(stored).text ?? '').trim() === output.trim(),
  )
  if (!cut) return undefined
  const advice = 'Run it again, or set recordErrors: true to test the app on that.'
  return new FrozenEvalError(
    'service',
    session.shown(`${said(cut)} What came before that was scored. ${advice}`),
  )
}

/** For a failure that does not name the provider's error, which is its likely cause. */
export function brokenStreamNote(session: Session, message: string): string | undefined {
  const [cut] = brokenStreams(session)
  return cut && !message.includes(cut.failure as string) ? session.shown(said(cut)) : undefined
}
