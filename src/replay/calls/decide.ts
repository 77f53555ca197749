import type { Recording } from '../../cassette/format/cassette.js'
import { secretFinder } from '../../cassette/secrets/finder.js'
import { learnHiddenPath } from '../../cassette/secrets/hidden-url.js'
import { messageOf } from '../../run/error.js'
import { callName, type Question } from '../match/key.js'
import { lookUp } from '../match/lookup.js'
import { missOf } from '../match/miss.js'
import { failIfOutdated } from '../match/outdated.js'
import { warnIfNeverFilled } from '../match/reindexed.js'
import { type CallScope, hasSession, type SessionScope } from '../session/active.js'
import type { Entry } from '../session/log.js'
import { type Mock, mockFor } from '../session/mocks.js'
import type { Hit } from '../session/recordings.js'
import { restored } from '../session/restored.js'
import type { Session } from '../session/session.js'
import { giveUpIfIdle } from '../session/stuck.js'
import { checkSpending } from './spending.js'

export interface Replay<Stored extends Recording> {
  source: 'replay'
  entry: Entry<Stored>
  hit: Hit
  /** The recording, with this run's ids and named placeholders put in. */
  span: Stored
  /** Resolves when the call may finish; absent if it may at once. The caller then logs the finish. */
  turn?: Promise<void>
}

export type Decision<Stored extends Recording> =
  | Replay<Stored>
  | { source: 'mocked'; mock: Mock<Stored>; fault?: true }
  | { source: 'recorded' }
  | { source: 'live' }

/**
 * The one place where a call of any kind, from any transport, gets its answer: a fault, a mock, a
 * recording or leave to go ahead. Throws the miss, already noted, if it gets none.
 */
export function decide<Stored extends Recording>(
  scope: CallScope,
  question: Question,
): Decision<Stored> {
  const { recorder } = scope
  if (question.sent) learnHiddenPath(question.sent.url, () => secretFinder(recorder.policy.options))
  const rerun = hasSession(scope) ? scope.recorder.rerun : undefined
  const fault = rerun?.faultFor<Stored>(question)
  if (fault) return { source: 'mocked', mock: fault, fault: true }
  const mock = hasSession(scope) && mockFor<Stored>(scope.recorder.mocks, question)
  if (mock) return { source: 'mocked', mock }
  // A case does not ask a model again what the clean run asked, even on an allowed host.
  if (question.live && !(rerun && question.call.kind === 'llm'))
    return goAhead(scope, question, 'live')
  if (recorder.refusal)
    throw recorder.miss(recorder.refusal(`this call to ${callName(question.call)}`))

  const session = recorder as Session
  let hit: Hit | undefined
  try {
    hit = lookUp(session, question)
  } catch (error) {
    throw session.fail(error instanceof Error ? error : new Error(messageOf(error)))
  }
  if (hit) return replay(scope as SessionScope, hit, question)
  const earlier = rerun && mockFor<Stored>(rerun.earlierMocks, question)
  if (earlier) return { source: 'mocked', mock: earlier }
  if (question.live || session.policy.mode === 'live') return goAhead(scope, question, 'live')
  if (session.records) {
    warnIfNeverFilled(session, question.call)
    return goAhead(scope, question, 'recorded')
  }
  const miss = session.fail(missOf(session, question))
  giveUpIfIdle(session, miss)
  throw miss
}

function goAhead<Source extends 'recorded' | 'live'>(
  { recorder }: CallScope,
  { call }: Question,
  source: Source,
): { source: Source } {
  try {
    if (call.kind === 'llm' || call.kind === 'judge') checkSpending(recorder.policy)
  } catch (error) {
    throw recorder.fail(error as Error)
  }
  return { source }
}

function replay<Stored extends Recording>(
  { recorder: session, parent }: SessionScope,
  hit: Hit,
  { call, former }: Question,
): Replay<Stored> {
  const { source, inside, turn } = session.recordings.use(hit)
  const { renames } = hit.tape
  // A call with no header that counts shows that its old recording lacks none.
  const complete = 'headersUnknown' in hit.span && !former
  const recorded = complete ? { ...hit.span, headersUnknown: undefined } : hit.span
  const span = renames.asNow(recorded) as Stored
  const entry = session.log.start(source, span, parent, span.timing ?? { started: 0, finished: 0 })
  entry.recorded = recorded
  if (call.kind === 'tool') entry.args = call.args
  failIfOutdated(session, hit, entry)
  // A replayed tool does not run, so what it did when recorded is put back into the run.
  if (span.kind === 'tool' && inside.length > 0) {
    const spans = inside.map(({ stored, parent: above }) => ({
      stored: renames.asNow(stored),
      recorded: stored,
      timing: stored.timing,
      parent: above,
    }))
    session.log.append(source, spans, entry.index)
  }
  return { source: 'replay', entry, hit, span: restored(session, span), turn }
}
