import type { MetricResult, Status } from '../../metrics/result.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { clip } from '../../run/printable.js'
import { hashId } from '../otel/otlp-write.js'
import { quoted, statusOf } from '../otel/request.js'
import { scrubbed } from '../otel/scrubbed.js'
import { type Fields, fieldsOf, listOf, numberOf } from '../otel/values.js'
import { type Api, batches, withProgress } from './api.js'

export interface ScoreTarget {
  traceId: string
  observationId?: string
  environment?: string
  /** Langfuse replaces a score only if its id and its timestamp are both the same. */
  timestamp: Date
}

type Outcome = Omit<MetricResult, 'reason'> & { reason?: string }

/**
 * For each metric its status, and its number if it has one: an error is never a 0. `callId` keeps
 * apart the calls that ran in one trace.
 */
export function scoresFor(
  target: ScoreTarget,
  { metrics, passed }: { metrics: readonly Outcome[]; passed: boolean },
  callId?: string,
): object[] {
  const outcomes = scrubbed(metrics.map(({ details: _, ...outcome }) => outcome))
  const allWell = (wanted: Status[]): boolean =>
    metrics.every(({ status }) => wanted.includes(status))
  // Only a call that threw fails with such metrics, and its scores must not read as all passed.
  if (!passed && allWell(['passed', 'skipped']) && !allWell(['skipped']))
    outcomes.push({
      name: 'frozen-eval',
      status: 'failed',
      threshold: 1,
      weight: 0,
      reason: 'The call threw.',
    })
  return outcomes.flatMap(({ name, status, score, threshold, reason }) => {
    const one = (scoreName: string, dataType: string, value: string | number) => ({
      id: hashId(32, 'frozen-eval', target.traceId, target.observationId, callId, scoreName),
      ...target,
      // Langfuse keeps the names that start so for itself.
      environment: /^(?!langfuse)[a-z0-9_-]+$/.exec(target.environment ?? '')?.[0],
      name: scoreName,
      dataType,
      value,
      comment: reason && clip(reason, 3000),
      metadata: { status, threshold },
    })
    const label = one(`${name}.status`, 'CATEGORICAL', status)
    return score === undefined ? [label] : [one(name, 'NUMERIC', score), label]
  })
}

/** Langfuse would keep the later of two scores with one id, and a failure could so be lost. */
export function checkDistinct(scores: object[]): void {
  const values = new Map<unknown, unknown>()
  for (const { id, name, traceId, value } of scores.map(fieldsOf)) {
    if ((values.get(id) ?? value) !== value) {
      throw new FrozenEvalError(
        'usage',
        `pushScores: the trace ${quoted(traceId)} has two different scores named "${quoted(name)}", and ` +
          'one would replace the other. Nothing was sent. Give each metric a name of its own, with { name }.',
      )
    }
    values.set(id, value)
  }
}

/** Sends every batch, and then throws if Langfuse turned any score down. */
export async function postScores(api: Api, scores: object[], signal?: AbortSignal): Promise<void> {
  let [sent, rejected] = [0, 0]
  const causes = new Set<string>()
  for (const batch of batches(scores, 100)) {
    const reply = await postBatch(api, batch, signal).catch((error) => {
      throw withProgress(error, rejected ? 0 : sent, `${scores.length} scores`)
    })
    sent += batch.length
    rejected += numberOf(reply.rejected) ?? 0
    for (const error of listOf(reply.errors)) causes.add(String(fieldsOf(error).message))
  }
  if (rejected === 0) return
  const rest = rejected < scores.length ? ' and kept the rest' : ''
  const message = `Langfuse rejected ${rejected} of ${scores.length} scores${rest}: ${quoted([...causes].join('; '))}`
  throw new FrozenEvalError('service', message)
}

/** An older server takes one score per request, and answers a list with 400. */
async function postBatch(api: Api, scores: object[], signal?: AbortSignal): Promise<Fields> {
  const errors: { message: string }[] = []
  const post = (body: object): Promise<Fields | undefined> =>
    api.call('scores', body, signal).catch((error) => {
      if (statusOf(error) !== 400) throw error
      if (body !== scores) errors.push({ message: messageOf(error) })
      return undefined
    })
  const reply = api.takesScoreLists && (await post(scores))
  if (reply) return reply
  for (const score of scores) if (await post(score)) api.takesScoreLists = false
  return { rejected: errors.length, errors }
}
