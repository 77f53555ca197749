import type { StoredVerdict } from '../../cassette/format/cassette.js'
import { type Json, mapStrings } from '../../cassette/format/json.js'
import { withoutMedia } from '../../cassette/format/media.js'
import { inScope } from '../../run/scope.js'
import type { Spend } from '../../run/span.js'
import { type Policy, policyOf } from '../options/policy.js'
import { activeScope, currentSession, hasSession } from '../session/active.js'
import { Barrier } from '../session/barrier.js'
import { decide } from './decide.js'
import type { JudgeAnswer, JudgeCall, JudgeRecorder } from './judge.js'
import { logCall } from './logged.js'
import { checkSpending, notePayment } from './spending.js'

const asJson = (value: unknown): Json => JSON.parse(JSON.stringify(value ?? null))
const asStored = (subject: unknown): Json => mapStrings(asJson(subject), withoutMedia)

/** What judges call while tests run. */
export const judgeRecorder: JudgeRecorder = {
  call,
  policy: () => currentSession()?.policy,
  replaysFormatOne: () => currentSession()?.replaysFormatOne === true,
}

async function call(
  { metric, request, pinned, rubric }: JudgeCall,
  ask: () => Promise<JudgeAnswer>,
): Promise<JudgeAnswer> {
  const scope = activeScope()
  if (!scope) return unrecorded(policyOf({}, false), ask)
  const { recorder } = scope
  const direct = (): Promise<JudgeAnswer> => inScope({ recorder, direct: true }, ask)
  if (recorder.refusal) {
    // A judge function may need no network, so it is the request that gets refused, not the judge.
    const report = (problem: Error): void => void recorder.fail(problem)
    return inScope({ recorder: new Barrier(recorder.policy, recorder.refusal, report) }, ask)
  }
  if (!hasSession(scope) || !scope.recorder.file) return unrecorded(recorder.policy, direct)

  const options = asJson(request.options ?? {})
  const asked = {
    kind: 'judge' as const,
    name: metric,
    options: JSON.stringify(options) === '{}' ? undefined : options,
    subject: asStored(request.subject),
  }
  const formerSubject = request.formerSubject ? asStored(request.formerSubject) : undefined
  const found = decide<StoredVerdict>(scope, { call: asked, pinned, formerSubject })
  if (found.source === 'replay') {
    scope.recorder.log.finish(found.entry)
    const { verdict, judge, model, usage, costUsd } = found.span
    return { verdict: structuredClone(verdict), judge, model, usage, costUsd }
  }

  const blank: StoredVerdict = { ...asked, verdict: null, judge: '' }
  const { entry, end } = logCall(scope, found.source, blank, (): void => end())
  try {
    const given = await direct()
    const { judge, model, usage, costUsd } = given
    entry.stored = {
      ...blank,
      verdict: asJson(given.verdict),
      judge,
      rubric,
      model,
      usage,
      costUsd,
    }
    return given
  } catch (error) {
    entry.spoiled = true
    Object.assign(entry.stored, spendIn(error))
    throw error
  } finally {
    end()
  }
}

/** A reply that gave no verdict was paid for too. */
function spendIn(error: unknown): Spend | undefined {
  return (error as { spend?: Spend } | undefined)?.spend
}

/** A verdict that no cassette keeps is paid for all the same. */
async function unrecorded(policy: Policy, ask: () => Promise<JudgeAnswer>): Promise<JudgeAnswer> {
  checkSpending(policy)
  const note = (spend?: Spend): void =>
    notePayment(policy, {
      ...spend,
      kind: 'judge',
      name: '',
      judge: '',
      subject: null,
      verdict: null,
    })
  const given = await ask().catch((error: unknown) => {
    note(spendIn(error))
    throw error
  })
  note(given)
  return given
}
