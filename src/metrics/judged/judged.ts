import type { Judge } from '../../replay/options/judge.js'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { type Metric, type MetricOptions, metric, metricOptions, type Subject } from '../metric.js'
import type { Sample } from '../sample.js'
import { type Ask, allFinished, judgeOption, jurorsOf } from './jury.js'

export interface JudgedOptions extends MetricOptions {
  /** Who judges. A list is a jury, and the score is the mean of theirs. */
  judge?: Judge | readonly Judge[]
}

export interface Scored {
  score: number
  reason: string
  details?: unknown
}

/** What one judge makes of a subject. */
export type Opinion = Scored | { skipped: string }

export interface JudgedDefinition {
  name: string
  threshold?: number
  needs?: readonly (keyof Sample)[]
}

export function parseJudged(owner: string, options: unknown): JudgedOptions {
  // Building a schema is slow, and most metrics are given no options.
  if (options === undefined) return {}
  return parseOptions(owner, metricOptions({ judge: judgeOption() }), options)
}

/** A metric that takes the opinion of one judge, or of each in a jury. */
export function judged(
  { name, threshold = 0.7, needs }: JudgedDefinition,
  options: JudgedOptions,
  opinion: (subject: Subject, ask: Ask) => Promise<Opinion>,
): Metric {
  const measure = async (subject: Subject): Promise<Opinion> => {
    if (needs?.includes('images') && subject.images?.length === 0) {
      throw new FrozenEvalError('usage', `${name} needs at least one image in "images".`)
    }
    const jurors = jurorsOf(name, options.judge, subject.signal)
    const opinions = await allFinished(
      jurors.map(async ({ judge, ask }) => ({ judge, said: await opinion(subject, ask) })),
    )
    const { judge, said } = opinions[0] as (typeof opinions)[0]
    const scores = opinions.flatMap((one) => ('score' in one.said ? [one.said.score] : []))
    if (judge === undefined || scores.length === 0) return said
    return {
      score: mean(scores),
      reason: opinions.map((one) => `${one.judge} ${summary(one.said)}`).join('\n'),
      details: { jurors: opinions.map((one) => ({ judge: one.judge, ...one.said })) },
    }
  }
  return metric({ name, threshold, needs, paid: true, measure }, options)
}

export function mean(scores: readonly number[]): number {
  return scores.reduce((total, score) => total + score, 0) / scores.length
}

function summary(said: Opinion): string {
  return 'score' in said ? `(${said.score.toFixed(2)}) ${said.reason}` : `(skipped) ${said.skipped}`
}
