// A new call may lean on a replayed one: for its token, or for a file that has since been deleted.
import { isExchange, type StoredExchange } from '../../../cassette/format/cassette.js'
import { fields, text } from '../../../providers/fields.js'
import { FrozenEvalError } from '../../../run/error.js'
import { callName } from '../../match/key.js'
import { recordCommand } from '../../match/miss.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'

/** Why the service refused this call, if a replay is to blame. Such a refusal says nothing about the app. */
export function lapsedProblem(
  session: Session,
  { stored }: Entry<StoredExchange>,
  sentMark: boolean,
): Error | undefined {
  const status = stored.response?.status ?? 0
  const cause =
    sentMark && (status === 401 || status === 403)
      ? 'its credential came from a replayed answer, which holds only a mark'
      : stored.kind === 'llm' && (status === 400 || status === 404) && lostId(session, stored)
  if (!cause) return undefined
  return new FrozenEvalError(
    'usage',
    session.shown(
      `The call to ${callName(stored)} got HTTP ${status}, as ${cause}.\n\n` +
        `Record every call again:  ${recordCommand(session, 'all')}`,
    ),
  )
}

/** An id that a replayed call made, and that the refusal quotes. */
function lostId({ log }: Session, { response }: StoredExchange): string | undefined {
  const refusal = JSON.stringify(response?.json ?? response?.text ?? '')
  for (const { source, stored } of log.entries) {
    if (source !== 'replayed' || !isExchange(stored) || stored.request.method === 'GET') continue
    const id = text(fields(stored.response?.json).id)
    if (id && id.length >= 8 && refusal.includes(id))
      return `the service no longer has ${id}, which a replayed call to ${callName(stored)} made`
  }
  return undefined
}
