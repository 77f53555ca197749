import { sameJson } from '../../cassette/format/json.js'
import { encodeValue } from '../../cassette/format/value.js'
import { redactor } from '../../cassette/secrets/redact.js'
import { outcomeOf } from '../../metrics/evaluate.js'
import { type MetricResult, type Result, resultOf } from '../../metrics/result.js'
import { blindAdvice, holdsMark, onlyReplayed } from '../../replay/session/blind.js'
import type { Session } from '../../replay/session/session.js'
import type { MetricRecord } from '../../report/results/results.js'
import type { Scored } from '../../report/shown/shown.js'

/**
 * A metric that reads a mark on replay scores no higher than it did with the real value. A judge's
 * verdict is replayed, and needs no such care. `earlier`: what the run has scored so far.
 */
export function heldToRecording(
  session: Session,
  result: Result,
  scored: Scored,
  earlier: MetricRecord[],
): Result {
  const scores = session.file?.original?.scores
  if (!scores) return result
  const held = (metric: MetricResult): MetricResult => {
    const { name, score, threshold } = metric
    const mean = Object.hasOwn(scores, name) ? (scores[name] as number) : 1
    if (score === undefined || mean === 1) return metric
    // The cassette has the mean over each time that the metric scored.
    const before = earlier.flatMap((one) => (one.name === name ? (one.score ?? []) : []))
    const most = Math.max(
      0,
      before.reduce((left, one) => left + mean - one, mean),
    )
    if (score <= most + 1e-9 || !isBlind(session, name, scored)) return metric
    const reason =
      'This is the score that it had when it was recorded. A value was then taken out of what it ' +
      `reads, so a replay cannot show that it does better. ${blindAdvice(session)}`
    return { ...metric, ...outcomeOf({ score: most, reason }, threshold) }
  }
  const metrics = result.metrics.map(held)
  return metrics.every((one, i) => one === result.metrics[i]) ? result : resultOf(metrics)
}

function isBlind(session: Session, name: string, { output, sample }: Scored): boolean {
  const isJudged = session.log.entries.some(
    ({ stored }) => stored.kind === 'judge' && stored.name === name,
  )
  if (isJudged || !onlyReplayed(session)) return false
  try {
    const given = encodeValue(output, 'output')
    const then = session.file?.original?.output
    const now = redactor(session.secretFinder()).value(
      session.recordings.tape.renames.asThen(given),
    )
    if (then !== undefined && !sameJson(now, then)) return false
    const spans = session.reads.by?.has(name)
      ? session.spans(({ stored }) => stored.kind === 'llm' || stored.kind === 'tool')
      : []
    return holdsMark(session, [
      given,
      encodeValue([sample?.context, sample?.toolCalls, spans], 'sample'),
    ])
  } catch {
    // What cannot be stored is not what was.
    return false
  }
}
