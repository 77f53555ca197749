import { resolve } from 'node:path'
import { sampleFields } from '../dataset/columns.js'
import { loadDataset } from '../dataset/load.js'
import { evaluate } from '../metrics/evaluate.js'
import { isExample } from '../metrics/judged/examples.js'
import * as judged from '../metrics/judged/index.js'
import type { Metric } from '../metrics/metric.js'
import { answerCorrectness, faithfulness } from '../metrics/rag/answers.js'
import type { MetricResult } from '../metrics/result.js'
import type { Example, Sample } from '../metrics/sample.js'
import { useCassette } from '../replay/session/use-cassette.js'
import { lastScores } from '../report/labels/groups.js'
import {
  type Label,
  labelFinder,
  labelsName,
  type Output,
  outputsOf,
  readable,
  readLabels,
} from '../report/results/labels.js'
import type { LabelledRow } from '../stats/calibrate.js'
import type { Flags } from './command.js'
import { misuse, pairsFlag, resultsFrom, textFlag } from './flags.js'
import { safe } from './output.js'

/** A labelled row, with what it takes to show it or to make an example of it. */
export interface Case extends LabelledRow {
  title: string
  sample: Sample & { output?: unknown }
  /** The person's reason, and the judge's. */
  note?: string
  reason?: string
}

/** One judge's verdicts beside the human labels. */
export interface Labelled {
  name: string
  threshold?: number
  rows: Case[]
  /** Labelled rows that the judge had as examples. They are not among `rows`. */
  usedAsExamples: number
  /** It is known to have asked a model. */
  isJudge?: boolean
}

/** The labels from `review`, beside what each metric gave the same outputs in the last run. */
export function reviewedRows(flags: Flags, examples: Example[]): Labelled[] {
  const file = resolve(textFlag(flags, 'labels') ?? labelsName)
  const { labels } = readLabels(file)
  const labelFor = labelFinder(labels)
  if (labels.length === 0)
    misuse('There are no labels. Make some with review, or name a labelled dataset.')
  const sets = new Map<string, Labelled>()
  const outputs = outputsOf(resultsFrom(flags))
  tellOfLapsed(labels, outputs, outputs.filter(labelFor))
  for (const output of outputs) {
    const label = labelFor(output)
    if (!label) continue
    const { inputThen, outputThen, shown } = output.run
    const sample = {
      ...readable(output),
      ...(inputThen && { input: inputThen }),
      ...(outputThen && { output: outputThen }),
      ...(shown?.expected !== undefined && { expected: shown.expected }),
      ...(shown?.context && { context: shown.context }),
    }
    for (const { name, status, score, threshold, reason, example } of lastScores(output.run)) {
      if (status === 'skipped' || (flags.metric && flags.metric !== name)) continue
      const set = sets.get(name) ?? { name, threshold, rows: [], usedAsExamples: 0 }
      sets.set(name, set)
      set.isJudge ||= output.run.spans.some((span) => span.kind === 'judge' && span.name === name)
      const verdicts = { human: label.passed, judge: score ?? null }
      if (example || isExample(examples, sample)) set.usedAsExamples++
      else set.rows.push({ title: output.test, sample, ...verdicts, note: label.note, reason })
    }
  }
  return sets.size > 0
    ? [...sets.values()]
    : misuse('No labelled output was scored in the last run. Label its outputs with review.')
}

/** The rows that still have a label may not stand for those that lost theirs. */
function tellOfLapsed(labels: Label[], outputs: Output[], labelled: Output[]): void {
  const lapsed = new Set(labels.map(({ test }) => test))
  for (const { test } of labelled) lapsed.delete(test)
  const tests = [...new Set(outputs.map(({ test }) => test))].filter((test) => lapsed.has(test))
  const [first] = tests
  if (first === undefined) return
  console.error(
    safe(
      `Tests left out, since their input or output has changed after they were labelled: ${tests.length}. The first: ${first}\n` +
        'A time, a new id or a redacted secret is a change too. Label them again: npx frozen-eval review\n',
    ),
  )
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

export async function datasetRows(
  file: string,
  flags: Flags,
  examples: Example[],
): Promise<Labelled> {
  const wanted = pairsFlag(flags, 'where')
  const all = loadDataset(file, { columns: Object.fromEntries(pairsFlag(flags, 'column')) })
  const chosen = all.filter((row) =>
    wanted.every(([path, value]) => String(valueAt(row, path)) === value),
  )
  if (chosen.length === 0) misuse(`No row of ${file} passes --where.`)
  const data = chosen.filter((row) => !isExample(examples, sampleOf(row)))
  if (data.length === 0) misuse(onlyExamples)
  const column = (flag: string): LabelledRow['judge'][] => {
    const path = textFlag(flags, flag) ?? flag
    const values = data.map((row) => labelOf(valueAt(row, path)))
    return values.includes(undefined as never)
      ? misuse(`A row of ${file} has no "${path}". Name the column with --${flag}.`)
      : values
  }
  const human = column('human') as LabelledRow['human'][]
  const name = textFlag(flags, 'metric')
  const metric = name === undefined ? undefined : metricNamed(name, examples)
  const cassette = textFlag(flags, 'cassette') ?? `${file}.cassette.json`
  const results = metric && (await resultsOf(metric, data, cassette))
  const judge = results?.map((result) => result?.score) ?? column('judge')
  const swapped = flags.swapped ? column('swapped') : []
  const rows = data.map((row, i) => {
    const note = valueAt(row, textFlag(flags, 'note') ?? 'note')
    return {
      title: row.id,
      sample: sampleOf(row),
      human: human[i] as LabelledRow['human'],
      judge: judge[i] ?? null,
      swapped: swapped[i],
      note: typeof note === 'string' ? note : undefined,
      reason: results?.[i]?.reason,
    }
  })
  return {
    name: name ?? textFlag(flags, 'judge') ?? 'judge',
    threshold: metric?.threshold,
    rows,
    usedAsExamples: chosen.length - data.length,
  }
}

export const onlyExamples =
  'Every labelled row is one of the examples, so there is none to measure agreement on. Label more.'

function sampleOf(row: Record<string, unknown>): Sample & { output: unknown } {
  const fields = [...sampleFields.filter((field) => field !== 'id' && field in row), 'output']
  return Object.fromEntries(fields.map((field) => [field, row[field]])) as { output: unknown }
}

function metricNamed(name: string, examples: Example[]): Metric {
  const options = examples.length > 0 ? { examples } : undefined
  const { criteria, tone, pairwise, rank, judgedMetric, ...factories } = {
    ...judged,
    faithfulness,
    answerCorrectness,
  }
  const [kind = '', text = ''] = name.split(/:(.*)/s)
  if (kind === 'criteria' && text) return criteria(text, options)
  if (Object.hasOwn(factories, name)) return factories[name as keyof typeof factories](options)
  return misuse(`--metric is criteria:TEXT or one of: ${Object.keys(factories).join(', ')}.`)
}

/** Under a cassette, so that a second or an interrupted run pays only for what is new. */
async function resultsOf(
  metric: Metric,
  data: Record<string, unknown>[],
  path: string,
): Promise<(MetricResult | undefined)[]> {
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
  return results
}
