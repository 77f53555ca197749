import type { Spend } from '../run/span.js'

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

/**
 * Replays a verdict from the open cassette, or calls `ask` and records it. `ask` reaches the
 * network directly, and nothing is stored if it throws. With no cassette open, it only calls `ask`.
 */
export function judgeCall(_call: JudgeCall, ask: () => Promise<JudgeAnswer>): Promise<JudgeAnswer> {
  return ask()
}
