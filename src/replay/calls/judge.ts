import type { StoredVerdict } from '../../cassette/format/cassette.js'
import { type Json, mapStrings } from '../../cassette/format/json.js'
import { withoutMedia } from '../../cassette/format/media.js'
import { inScope } from '../../run/scope.js'
import type { Spend } from '../../run/span.js'
import { checkpoint } from '../save/writer.js'
import { activeScope } from '../session/active.js'
import { Session } from '../session/session.js'
import { answer } from './decide.js'

export interface JudgeCall {
  metric: string
  /** JSON: the metric's options that shape the question, and what is judged. Matched on. */
  request: { options?: unknown; subject: unknown }
  /** `provider:model`, when the user pinned one. A recording by any other judge is then a miss. */
  pinned?: string
  /** Changes with the rubric's wording. Stored for `doctor`, never matched on. */
  rubric?: string
}

export interface JudgeAnswer extends Spend {
  /** JSON. */
  verdict: unknown
  /** `provider:model` as it was asked for, or `custom`. */
  judge: string
}

const asJson = (value: unknown): Json => JSON.parse(JSON.stringify(value ?? null))

/**
 * Replays a verdict from the open cassette, or calls `ask` and records it. `ask` reaches the
 * network directly, and nothing is stored if it throws. With no cassette open, it only calls `ask`.
 */
export async function judgeCall(
  call: JudgeCall,
  ask: () => Promise<JudgeAnswer>,
): Promise<JudgeAnswer> {
  const scope = activeScope()
  if (!scope) return ask()
  const session = scope.recorder
  const direct = (): Promise<JudgeAnswer> => inScope({ recorder: session, direct: true }, ask)
  if (!session.file) {
    if (!session.refusal) return direct()
    // A judge function may need no network, so it is the request that gets refused, not the judge.
    const guard = new Session({
      options: session.own,
      refusal: session.refusal,
      onProblem: (problem) => session.fail(problem),
    })
    return inScope({ recorder: guard }, ask)
  }

  const options = asJson(call.request.options ?? {})
  const question = {
    kind: 'judge' as const,
    name: call.metric,
    options: JSON.stringify(options) === '{}' ? undefined : options,
    subject: mapStrings(asJson(call.request.subject), withoutMedia),
  }
  const found = answer<StoredVerdict>(
    scope,
    question,
    (span) => !call.pinned || (span as StoredVerdict).judge === call.pinned,
  )
  if (found.source === 'replay') {
    session.log.finish(found.entry)
    const { verdict, judge, model, usage, costUsd } = found.span
    return { verdict: structuredClone(verdict), judge, model, usage, costUsd }
  }

  const entry = session.log.start<StoredVerdict>(
    found.source,
    { ...question, verdict: null, judge: '' },
    scope.parent,
  )
  session.pending.set(entry, () => session.pending.delete(entry))
  try {
    const given = await direct()
    const { judge, model, usage, costUsd } = given
    entry.stored = {
      ...question,
      verdict: asJson(given.verdict),
      judge,
      rubric: call.rubric,
      model,
      usage,
      costUsd,
    }
    return given
  } catch (error) {
    entry.spoiled = true
    throw error
  } finally {
    session.pending.delete(entry)
    session.log.finish(entry)
    if (found.source === 'recorded') checkpoint(session)
  }
}
