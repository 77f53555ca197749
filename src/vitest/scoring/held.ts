import { outcomeOf } from '../../metrics/evaluate.js'
import { type MetricResult, type Result, resultOf } from '../../metrics/result.js'
import { textIfAny } from '../../metrics/text-of.js'
import { blindAdvice, failedWhole, noteFailed, quotesHidden } from '../../replay/session/blind.js'
import type { Session } from '../../replay/session/session.js'
import type { Scored } from '../../report/shown/shown.js'

/** A metric that failed on an answer scores no higher on what redaction has left of it. */
export function heldToRecording(session: Session, result: Result): Result {
  const failures = failedWhole(session)
  if (failures.length === 0) return result
  const held = (metric: MetricResult): MetricResult => {
    const { score = 0, threshold } = metric
    const name = session.scrubbed(metric.name)
    const then = failures.flatMap(({ scores = {} }) =>
      Object.hasOwn(scores, name) ? (scores[name] as number) : [],
    )
    const most = Math.min(score, ...then)
    if (most === score) return metric
    const reason = `This is the score that it had when it was recorded. ${blindAdvice(session)}`
    return { ...metric, ...outcomeOf({ score: most, reason }, threshold) }
  }
  return resultOf(result.metrics.map(held))
}

/** Notes the metrics that failed and may have read something that is redacted. A verdict is replayed as it is. */
export function noteLowScores(
  session: Session,
  { metrics }: Result,
  { output, sample }: Scored,
): void {
  const isJudged = (name: string): boolean =>
    session.log.entries.some(({ stored }) => stored.kind === 'judge' && stored.name === name)
  const low = metrics.filter(({ name, status }) => status === 'failed' && !isJudged(name))
  if (low.length === 0 || !session.records) return
  const given = [output, sample?.context, sample?.toolCalls].map(textIfAny).join('\n')
  const said = [given, ...low.map(({ reason }) => reason)].join('\n')
  const hides = quotesHidden(session, said) || session.scrubbed(given) !== given
  const blind = low.filter(({ name }) => hides || session.reads.by?.has(name))
  if (blind.length === 0) return
  noteFailed(session, {
    scores: Object.fromEntries(blind.map(({ name, score = 0 }) => [session.scrubbed(name), score])),
  })
}
