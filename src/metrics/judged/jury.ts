import * as z from 'zod/mini'
import { askJudge, type Question } from '../../judge/ask.js'
import type { ShownExample } from '../../judge/examples.js'
import { judgeName } from '../../judge/spec.js'
import type { Judge } from '../../replay/options/judge.js'
import { rubricOf } from './wording.js'

/** Puts a question to one judge, on behalf of one metric. */
export type Ask = <T>(question: Omit<Question<T>, 'metric' | 'judge' | 'signal'>) => Promise<T>

export interface Juror {
  /** `provider:model` or `custom`. Absent for a judge that sits alone. */
  judge?: string
  ask: Ask
}

/** @internal The `judge` option's schema. A malformed judge throws its own, fuller, message. */
export function judgeOption(): z.ZodMiniOptional<z.ZodMiniCustom<Judge | readonly Judge[]>> {
  const named = (value: unknown): boolean => [value as Judge].flat().map(judgeName).length > 0
  return z.optional(z.custom<Judge | readonly Judge[]>(named, 'a jury needs at least one judge'))
}

export function jurorsOf(
  metric: string,
  judges: Judge | readonly Judge[] | undefined,
  signal: AbortSignal | undefined,
  examples?: readonly ShownExample[],
): Juror[] {
  const asker =
    (judge: Judge | undefined, seat?: number): Ask =>
    (question) => {
      const options = { ...question.options, seat }
      return askJudge({
        examples,
        ...question,
        options,
        metric,
        rubric: rubricOf(metric),
        judge,
        signal,
      })
    }
  if (!Array.isArray(judges)) return [{ ask: asker(judges as Judge | undefined) }]
  return judges.map((judge: Judge, i) => ({ judge: judgeName(judge), ask: asker(judge, i + 1) }))
}

/** As `Promise.all`, but a failure waits for the rest, so that what they paid for is recorded. */
export async function allFinished<T>(calls: Promise<T>[]): Promise<T[]> {
  const settled = await Promise.allSettled(calls)
  return settled.map((one) => {
    if (one.status === 'rejected') throw one.reason
    return one.value
  })
}
