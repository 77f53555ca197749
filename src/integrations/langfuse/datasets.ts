import * as z from 'zod/mini'
import type { Metrics } from '../../metrics/metric.js'
import type { Result } from '../../metrics/result.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { runOf } from '../../run/run.js'
import { evaluateSeen } from '../otel/evidence.js'
import { hashId, spanId } from '../otel/otlp-write.js'
import { quoted } from '../otel/request.js'
import { inParallel, requireMetrics } from '../otel/score.js'
import { callback, defined, type Fields, isFields } from '../otel/values.js'
import { type Api, batches } from './api.js'
import { rootSpan, serialized } from './root-span.js'
import { postScores, scoresFor } from './scores.js'
import { observationsOf } from './traces.js'

export interface LangfuseRow {
  id: string
  // biome-ignore lint/suspicious/noExplicitAny: like JSON.parse, a dataset's content has no type
  input?: any
  // biome-ignore lint/suspicious/noExplicitAny: as above
  expected?: any
  metadata?: Record<string, unknown>
}

export interface Experiment {
  /** Running the same name again replaces its traces and scores. */
  name: string
  /** Your app: gives the output for one row. */
  task: (row: LangfuseRow) => unknown
  metrics: Metrics
  /** Rows run at once. Default 4. */
  concurrency?: number
}

export interface ScoredRow {
  row: LangfuseRow
  output: unknown
  result: Result
}

export async function pullItems(api: Api, datasetName: string): Promise<Fields[]> {
  // Without a name the route lists the items of every dataset.
  if (typeof datasetName !== 'string' || datasetName === '') {
    throw new FrozenEvalError('usage', 'Give the name of a Langfuse dataset.')
  }
  const items = new Map<unknown, Fields>()
  for await (const item of api.list('dataset-items', { datasetName, limit: 50 })) {
    if (item.status !== 'ARCHIVED') items.set(item.id, item)
  }
  if (items.size > 0) return [...items.values()]
  throw new FrozenEvalError(
    'input',
    `The Langfuse dataset "${quoted(datasetName)}" has no active items.`,
  )
}

export function rowOf({ id, input, expectedOutput, metadata }: Fields): LangfuseRow {
  return defined({
    id: String(id),
    input: input ?? undefined,
    expected: expectedOutput ?? undefined,
    metadata: isFields(metadata) ? metadata : undefined,
  })
}

/** Runs the task on every item, scores it, and stores both as a Langfuse experiment. */
export async function runExperiment(
  api: Api,
  dataset: string,
  experiment: Experiment,
): Promise<ScoredRow[]> {
  const schema = z.strictObject({
    name: z.string().check(z.minLength(1)),
    task: callback<Experiment['task']>(),
    metrics: z.custom<Metrics>(),
    concurrency: z.optional(z.int().check(z.gte(1))),
  })
  const { name, task, metrics, concurrency = 4 } = parseOptions('scoreDataset', schema, experiment)
  const list = requireMetrics('scoreDataset', metrics)
  const items = await pullItems(api, dataset)
  const traceIdOf = (item: Fields): string =>
    hashId(32, 'frozen-eval', item.datasetId, name, item.id)
  // A span or a score is replaced only at the time it already has.
  const earlier = new Map<unknown, Date>()
  for (const batch of batches(items.map(traceIdOf), 50)) {
    for (const { traceId, startTime } of await observationsOf(api, batch, 'core')) {
      earlier.set(traceId, new Date(String(startTime)))
    }
  }
  return inParallel(items, concurrency, async (item) => {
    const row = rowOf(item)
    const traceId = traceIdOf(item)
    const startedAt = earlier.get(traceId) ?? new Date()
    const { output, error, durationMs } = await attempt(() => task(row))
    const run = runOf([{ kind: 'step', name, durationMs, error }], { input: row.input, output })
    const result = await evaluateSeen(
      list,
      { output, sample: row, run },
      {
        output: error === undefined ? 'The task returned nothing.' : `The task threw: ${error}`,
        calls:
          'scoreDataset sees only what the task returns. Score tool calls in a test, with dataset().',
      },
    )
    const observationId = spanId(traceId, 0)
    const environment = 'sdk-experiment'
    const attributes = {
      'langfuse.environment': environment,
      'langfuse.experiment.id': hashId(16, 'frozen-eval', item.datasetId, name),
      'langfuse.experiment.name': name,
      'langfuse.experiment.dataset.id': String(item.datasetId),
      'langfuse.experiment.item.id': row.id,
      'langfuse.experiment.item.root_observation_id': observationId,
      'langfuse.experiment.item.expected_output': serialized(row.expected),
    }
    await api.postSpans(
      rootSpan(
        traceId,
        { name, startedAt, durationMs, input: row.input, output, error },
        attributes,
      ),
    )
    await postScores(
      api,
      scoresFor({ traceId, observationId, environment, timestamp: startedAt }, result.metrics),
    )
    return { row, output, result }
  })
}

async function attempt(
  task: () => unknown,
): Promise<{ output?: unknown; error?: string; durationMs: number }> {
  const start = performance.now()
  try {
    return { output: await task(), durationMs: performance.now() - start }
  } catch (error) {
    return { error: messageOf(error), durationMs: performance.now() - start }
  }
}
