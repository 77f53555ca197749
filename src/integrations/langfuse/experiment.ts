import * as z from 'zod/mini'
import { scrub } from '../../cassette/secrets/finder.js'
import type { Metric, Metrics } from '../../metrics/metric.js'
import type { Result } from '../../metrics/result.js'
import { textIfAny } from '../../metrics/text-of.js'
import { messageOf } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { runOf } from '../../run/run.js'
import { evaluateSeen } from '../otel/evidence.js'
import { hashId, spanId } from '../otel/otlp-write.js'
import { inParallel, requireMetrics } from '../otel/score.js'
import { callback } from '../otel/values.js'
import { type Api, batches, withProgress } from './api.js'
import { type LangfuseRow, pullItems, rowOf } from './datasets.js'
import { rootSpan } from './root-span.js'
import { postScores, scoresFor } from './scores.js'
import { observationsOf } from './traces.js'

export interface Experiment {
  /** Under one name, a row and its output are stored once, however often they are run. */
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
  /** What the task threw. */
  error?: string
  result: Result
}

interface Trial extends ScoredRow {
  startedAt: Date
  durationMs: number
}

const environment = 'sdk-experiment'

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
  const scored: ScoredRow[] = []
  let stored = 0
  // Stored as it goes, so that a failure to store stops the spending early.
  for (const rows of batches(items.map(rowOf), Math.max(concurrency, 25))) {
    const trials = await inParallel(rows, concurrency, (row) => runRow(row, task, list))
    for (const { row, output, error, result } of trials) scored.push({ row, output, error, result })
    for (const batch of batches(trials, 25)) {
      await store(api, name, `${items[0]?.datasetId}`, batch).catch((error) => {
        throw withRows(withProgress(error, stored, `${items.length} rows`), scored)
      })
      stored += batch.length
    }
  }
  return scored
}

/** They were paid for. Not enumerable, or an uncaught error would print every one. */
function withRows(error: unknown, rows: ScoredRow[]): unknown {
  if (!(error instanceof Error)) return error
  error.message += ` The error's rows property has the ${rows.length} that were scored.`
  return Object.defineProperty(error, 'rows', { value: rows })
}

async function runRow(row: LangfuseRow, task: Experiment['task'], metrics: Metric[]) {
  const [startedAt, start] = [new Date(), performance.now()]
  let output: unknown
  let error: string | undefined
  try {
    const given = await task(structuredClone(row))
    // What cannot be stored, such as an object that holds itself, fails this row alone.
    textIfAny(given)
    output = given
  } catch (thrown) {
    error = scrub(messageOf(thrown))
  }
  const durationMs = performance.now() - start
  const run = runOf([{ kind: 'step', name: 'task', durationMs, error }], { ...row, output })
  const remedies = {
    output: error === undefined ? 'The task returned nothing.' : `The task threw: ${error}`,
    calls: 'scoreDataset sees only what the task returns. Score tool calls in a test instead.',
  }
  const result = await evaluateSeen(
    metrics,
    { output, sample: row, run, threw: error !== undefined },
    remedies,
  )
  return { row, output, error, result, startedAt, durationMs }
}

async function store(api: Api, name: string, datasetId: string, trials: Trial[]): Promise<void> {
  const experimentId = hashId(16, 'frozen-eval', datasetId, name)
  // The output is in the id: a span is then never rewritten, and no score outlives its output.
  const idOf = ({ row, output, error }: Trial): string =>
    hashId(32, experimentId, row, textIfAny(output), error)
  const found = await observationsOf(api, trials.map(idOf), 'core')
  const earlier = new Map(found.map((one) => [one.traceId, new Date(String(one.startTime))]))
  const spans = trials.flatMap((trial) => {
    const traceId = idOf(trial)
    if (earlier.has(traceId)) return []
    const attributes = {
      'langfuse.environment': environment,
      'langfuse.experiment.id': experimentId,
      'langfuse.experiment.name': name,
      'langfuse.experiment.dataset.id': datasetId,
      'langfuse.experiment.item.id': trial.row.id,
      'langfuse.experiment.item.root_observation_id': spanId(traceId, 0),
      'langfuse.experiment.item.expected_output': textIfAny(trial.row.expected),
    }
    return rootSpan(traceId, { ...trial, name, input: trial.row.input }, attributes)
  })
  if (spans.length > 0) await api.postSpans(spans)
  const scores = trials.flatMap((trial) => {
    const traceId = idOf(trial)
    const timestamp = earlier.get(traceId) ?? trial.startedAt
    const target = { traceId, observationId: spanId(traceId, 0), environment, timestamp }
    return scoresFor(target, trial.result)
  })
  await postScores(api, scores)
}
