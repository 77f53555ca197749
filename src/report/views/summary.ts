import { join } from 'node:path'
import colors from 'picocolors'
import { shownPath } from '../../cassette/store/store.js'
import { messageOf } from '../../run/error.js'
import { printable } from '../../run/printable.js'
import { correctedRates, describeCorrected } from '../labels/corrected.js'
import { labelsName, readLabels } from '../results/labels.js'
import { describeRate, describeTrials } from '../results/rate.js'
import type { Results } from '../results/results.js'
import { allRuns, type MetricTally, tallyCalls, tallyMetrics } from '../results/tally.js'
import { looksRenamed } from '../results/unused.js'
import { suitesOf } from '../suites/suites.js'
import { cell } from '../suites/table/grid.js'
import { suiteTable } from '../suites/table/table.js'
import { faultGrids } from './fault-grids.js'

const rowsShown = 20

/** What the end of a run shows; empty if no test used a cassette, a mock or a metric. */
export function summaryOf(results: Results, unused: readonly string[], root: string): string {
  const runs = allRuns(results)
  const tables = suitesOf(results).filter(({ kind }) => kind === 'evalSuite')
  if (runs.length === 0 && tables.length === 0 && unused.length === 0) return ''
  const { replayed = 0, borrowed = 0, recorded = 0, unused: idle, ...others } = tallyCalls(runs)
  const counts = Object.entries({ replayed: replayed + borrowed, recorded, ...others })
  const calls = counts.map(([source, count]) => `${count} ${source}`).join(', ')
  const tabled = new Set(
    tables.flatMap(({ variants }) => variants.flatMap(({ rows }) => rows.map(({ test }) => test))),
  )
  const tests = results.tests.filter((test) => !tabled.has(test))
  const tallies = tallyMetrics(allRuns({ ...results, tests }).flatMap((run) => run.metrics))
  const width = tallies.reduce((most, { name }) => Math.max(most, cell(name).length), 0)
  const trials = tests.flatMap(({ titles, trials }) =>
    trials ? [`${cell(titles.join(' > '))}: ${describeTrials(trials)}`] : [],
  )
  const suites = results.files.flatMap((file) =>
    file.suites.map((suite) => `${cell(suite.title)}: ${describeRate(suite)}`),
  )
  const grids = faultGrids(tests)
  const better = results.tests.filter((test) => test.runs.some(({ outdoes }) => outdoes)).length
  const unasked = results.tests.filter((test) =>
    test.runs.some(
      ({ calls, metrics, spans }) =>
        calls.unused && metrics.length > 0 && !spans.some(({ kind }) => kind === 'llm'),
    ),
  ).length
  const notes = [
    ...section('Pass rates corrected by labels', correctedRows(results, root)),
    ...(idle ? [`Recorded calls that were not made: ${idle} (vitest -u drops them)`] : []),
    ...(unasked
      ? [
          `Tests of those that asked no model: ${unasked} (if a cache answered, turn it off before -u)`,
        ]
      : []),
    ...(better
      ? [
          `Tests that do better than their cassettes say: ${better} (vitest -u stores that for the gate)`,
        ]
      : []),
    ...section(
      'Unused cassettes (npx frozen-eval prune removes them)',
      unused.map((file) => printable(shownPath(file))),
    ),
    ...(others.missed && looksRenamed(results, root)
      ? ['If you renamed tests, take the answers from git:  FE_REUSE=HEAD npx vitest run -u']
      : []),
  ]
  const lines = [
    `${colors.bold('frozen-eval')}  Calls: ${calls}`,
    ...rowsOf(tallies.map((tally) => metricRow(tally, width))),
    ...section('Trials', trials),
    ...section('Pass rates', suites),
    ...tables.flatMap((suite) => ['', ...suiteTable(suite)]),
    ...grids,
    ...(tables.length + grids.length > 0 && notes.length > 0 ? [''] : []),
    ...notes,
  ]
  return `${lines.map((text) => text && ` ${text}`).join('\n')}\n`
}

// A damaged labels file must not fail a run whose tests passed.
function correctedRows(results: Results, root: string): string[] {
  try {
    return correctedRates(results, readLabels(join(root, labelsName))).flatMap((rate) => {
      const [figures, ...notes] = describeCorrected(rate)
      return [`${cell(rate.title)}: ${figures}`, ...notes.map((note) => `  ${note}`)]
    })
  } catch (error) {
    return [printable(messageOf(error))]
  }
}

function section(title: string, rows: string[]): string[] {
  return rows.length > 0 ? [title, ...rowsOf(rows)] : []
}

function rowsOf(rows: string[]): string[] {
  const more = rows.length > rowsShown ? [`and ${rows.length - rowsShown} more`] : []
  return [...rows.slice(0, rowsShown), ...more].map((row) => `  ${row}`)
}

function metricRow(
  { name, mean, passed, failed, errored, skipped }: MetricTally,
  width: number,
): string {
  const counts = [
    `${passed + failed} scored${failed > 0 ? ` (${failed} failed)` : ''}`,
    ...(errored + skipped > 0 ? [`${errored} errored`, `${skipped} skipped`] : []),
  ].join(', ')
  const paint =
    failed + errored > 0 ? colors.red : mean === undefined ? colors.yellow : colors.green
  return `${cell(name).padEnd(width)}  ${paint(mean?.toFixed(2) ?? '   -')}  ${counts}`
}
