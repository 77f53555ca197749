// Production code loads this too, so it knows the recorder only as something that tests install.
import { installed } from '../../run/scope.js'
import type { Spend } from '../../run/span.js'
import type { Policy } from '../options/policy.js'

export interface JudgeCall {
  metric: string
  /** JSON: the metric's options that shape the question, and what is judged. Matched on. */
  request: { options?: unknown; subject: unknown; formerSubject?: unknown }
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

/** What the test process installs. */
export interface JudgeRecorder {
  call: typeof judgeCall
  /** Of the running test. */
  policy(): Policy | undefined
  /** Whether the open cassette is of format 1, and this run will add nothing to it. */
  replaysFormatOne(): boolean
}

export const installedRecorder = (): JudgeRecorder | undefined => installed('judge-recorder')

/**
 * Replays a verdict from the open cassette, or calls `ask` and records it. `ask` reaches the
 * network directly, and nothing is stored if it throws. With no cassette open, it only calls `ask`.
 */
export async function judgeCall(
  call: JudgeCall,
  ask: () => Promise<JudgeAnswer>,
): Promise<JudgeAnswer> {
  const recorder = installedRecorder()
  return recorder ? recorder.call(call, ask) : ask()
}
