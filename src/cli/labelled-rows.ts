import { resolve } from 'node:path'
import { loadDataset } from '../dataset/load.js'
import { evaluate } from '../metrics/evaluate.js'
import * as judged from '../metrics/judged/index.js'
import type { Metric } from '../metrics/metric.js'
import { answerCorrectness, faithfulness } from '../metrics/rag/answers.js'
import { useCassette } from '../replay/session/use-cassette.js'
import { labelsName, outputsOf, readLabels } from '../report/results/labels.js'
import type { LabelledRow } from '../stats/calibrate.js'
import type { Flags } from './command.js'
import { misuse, pairsFlag, resultsFrom, textFlag } from './flags.js'
import { safe } from './output.js'

/** One judge's verdicts beside the human labels. */
export interface Labelled {
  name: string
  threshold?: number
  rows: LabelledRow[]
}

/** The labels from `review`, beside what each metric gave the same outputs in the last run. */
export function reviewedRows(flags: Flags): Labelled[] {
  const labels = new Map(
    readLabels(resolve(textFlag(flags, 'labels') ?? labelsName)).labels.map(({ key, passed }) => [
      key,
      passed,
    ]),
  )
  if (labels.size === 0)
    misuse('There are no labels. Make some with review, or name a labelled dataset.')
  const sets = new Map<string, Labelled>()
  for (const { key, run } of outputsOf(resultsFrom(flags)).filter((one) => labels.has(one.key))) {
    // A run's output is the last one that it scored.
    for (const { name, status, score, threshold } of new Map(
      run.metrics.map((metric) => [metric.name, metric]),
    ).values()) {
      if (status === 'skipped' || (flags.metric && flags.metric !== name)) continue
      const set = sets.get(name) ?? { name, threshold, rows: [] }
      sets.set(name, set)
      set.rows.push({ human: labels.get(key) as boolean, judge: score ?? null })
    }
  }
  return sets.size > 0
    ? [...sets.values()]
    : misuse('No labelled output was scored in the last run. Label its outputs with review.')
}

function valueAt(row: unknown, path: string): unknown {
  if (typeof row !== 'object' || row === null) return undefined
  if (Object.hasOwn(row, path)) return Reflect.get(row, path)
  const key = Object.keys(row).find((name) => path.startsWith(`${name}.`))
  return key === undefined ? undefined : valueAt(Reflect.get(row, key), path.slice(key.length + 1))
}

/** A spreadsheet's cells are all text. */
function labelOf(value: unknown): LabelledRow['judge'] {
  if (typeof value !== 'string') return value as LabelledRow['judge']
  const text = value.trim()
  if (/^(?:true|yes|pass)$|^(?:false|no|fail)$/i.test(text)) return /^[typ]/i.test(text)
  return text === '' ? null : Number.isFinite(Number(text)) ? Number(text) : text
}

export async function datasetRows(file: string, flags: Flags): Promise<Labelled> {
  const wanted = pairsFlag(flags, 'where')
  const all = loadDataset(file, { columns: Object.fromEntries(pairsFlag(flags, 'column')) })
  const data = all.filter((row) =>
    wanted.every(([path, value]) => String(valueAt(row, path)) === value),
  )
  if (data.length === 0) misuse(`No row of ${file} passes --where.`)
  const column = (flag: string): LabelledRow['judge'][] => {
    const path = textFlag(flags, flag) ?? flag
    const values = data.map((row) => labelOf(valueAt(row, path)))
    return values.includes(undefined as never)
      ? misuse(`A row of ${file} has no "${path}". Name the column with --${flag}.`)
      : values
  }
  const human = column('human') as LabelledRow['human'][]
  const name = textFlag(flags, 'metric')
  const metric = name === undefined ? undefined : metricNamed(name)
  const judge = metric
    ? await scoresOf(metric, data, textFlag(flags, 'cassette') ?? `${file}.cassette.json`)
    : column('judge')
  const swapped = flags.swapped ? column('swapped') : []
  const rows = human.map((label, i) => ({
    human: label,
    judge: judge[i] ?? null,
    swapped: swapped[i],
  }))
  return { name: name ?? textFlag(flags, 'judge') ?? 'judge', threshold: metric?.threshold, rows }
}

function metricNamed(name: string): Metric {
  const { criteria, tone, pairwise, rank, judgedMetric, ...factories } = {
    ...judged,
    faithfulness,
    answerCorrectness,
  }
  const [kind = '', text = ''] = name.split(/:(.*)/s)
  if (kind === 'criteria' && text) return criteria(text)
  if (Object.hasOwn(factories, name)) return factories[name as keyof typeof factories]()
  return misuse(`--metric is criteria:TEXT or one of: ${Object.keys(factories).join(', ')}.`)
}

/** Under a cassette, so that a second or an interrupted run pays only for what is new. */
async function scoresOf(
  metric: Metric,
  data: Record<string, unknown>[],
  path: string,
): Promise<(number | null)[]> {
  const gap = ['output', ...metric.needs].find((field) =>
    data.some((row) => row[field] === undefined),
  )
  if (gap)
    misuse(`${metric.name} needs "${gap}" in every row. Name its column: --column ${gap}=NAME`)
  let done = 0
  const score = async (row: Record<string, unknown>) => {
    const { metrics } = await evaluate(metric, row.output, row)
    if (++done % 25 === 0) console.error(`Judged: ${done} of ${data.length}`)
    return metrics[0]
  }
  const results = await useCassette({ path, mode: 'new_episodes' }, () =>
    Promise.all(data.map(score)),
  )
  const broken = results.filter((result) => result?.status === 'errored')
  if (broken.length === data.length) misuse(`The judge gave no verdict: ${broken[0]?.reason}`)
  if (broken[0])
    console.error(
      safe(`Rows on which the judge errored: ${broken.length}. The first: ${broken[0].reason}`),
    )
  return results.map((result) => result?.score ?? null)
}
