import { type GroupName, type Output, outputsOfTest } from '../results/labels.js'
import type { MetricRecord, Results, RunRecord, TestResult } from '../results/results.js'

/** The outputs that one sample is drawn from, and that one corrected rate is about. */
export interface Group {
  name: GroupName
  outputs: (Output & { verdict: boolean })[]
  /** Tests that ran and gave no output with a verdict: the task threw, or a metric errored. */
  unscored: number
}

export function groupId({ file, project, suite, variant }: GroupName): string {
  return JSON.stringify([file, project, suite, variant])
}

export function groupTitle({ project, suite, variant }: GroupName): string {
  if (suite === undefined) return 'tests outside any suite'
  return `${project ? `[${project}] ` : ''}${suite}${variant === undefined ? '' : ` (${variant})`}`
}

export function groupsOf({ tests }: Pick<Results, 'tests'>): Group[] {
  const groups = new Map<string, Group>()
  for (const test of tests) {
    const { file, project, row } = test
    if (test.status === 'skipped' || (!row && test.runs.every((run) => run.metrics.length === 0)))
      continue
    const name = row ? { file, project, suite: row.suite, variant: row.variant } : {}
    const group = groups.get(groupId(name)) ?? { name, outputs: [], unscored: 0 }
    groups.set(groupId(name), group)
    const outputs = outputsOfTest(test).flatMap((output) => {
      const verdict = verdictOf(test, output.run)
      return verdict === undefined ? [] : [{ ...output, verdict }]
    })
    group.outputs.push(...outputs)
    if (outputs.length === 0) group.unscored++
  }
  return [...groups.values()]
}

/** A run's output is the last one that it scored. */
export function lastScores({ metrics }: RunRecord): MetricRecord[] {
  return [...new Map(metrics.map((metric) => [metric.name, metric])).values()]
}

function verdictOf(test: TestResult, run: RunRecord): boolean | undefined {
  const statuses = new Set(lastScores(run).map(({ status }) => status))
  const scored = statuses.has('passed') || statuses.has('failed')
  if (!scored || statuses.has('errored') || run.calls.missed) return undefined
  if (test.runs.length > 1) return !statuses.has('failed')
  return test.status === 'passed' && test.tolerated === undefined
}
