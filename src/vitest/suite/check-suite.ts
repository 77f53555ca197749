import type { MetricRecord } from '../../report/results/results.js'
import { meanScores } from '../../report/results/tally.js'
import { checkFloors, describeUnmet, type FloorCheck } from '../../report/suites/floors.js'
import { measure, passOf, type RowFigures, scoreIn } from '../../report/suites/measure.js'
import { reasonOf } from '../../report/suites/reason.js'
import { attempts } from '../lifecycle/attempt.js'
import type { Test } from '../lifecycle/task.js'
import { failureAt } from '../scoring/failure.js'
import { withUserStack } from '../user-stack.js'
import { misuse } from './options.js'
import { rowReasons } from './row-reasons.js'
import type { Arm, Running } from './run-row.js'

interface Row extends RowFigures {
  metrics: MetricRecord[]
  error?: string
}

/** Throws if a variant is below a floor. One whose rows did not all give a measurement is not judged. */
export function checkSuite(suite: Running, arms: readonly Arm[], count: number): void {
  const { owner, labels, require: floors, site } = suite
  if (!floors) return
  const blocks = arms.flatMap(({ name, scored }) => {
    const rows = [...scored].flatMap(([test, metrics]) => finished(test, metrics))
    const figures = measure(rows, labels)
    const unmet = checkFloors(floors, figures, count).filter(({ status }) => status === 'unmet')
    const unscored = unmet.find(({ value }) => value === undefined)
    if (unscored && figures.means.length > 0) {
      const names = figures.means.map((each) => each.name).join(', ')
      const under = name === undefined ? '' : ` under ${name}`
      const problem = `require.mean names "${unscored.name}", which scored no row${under}. The metrics that did are: ${names}`
      throw withUserStack(misuse(owner, problem), site)
    }
    if (unmet.length === 0) return []
    const head = `${name === undefined ? '' : `${name}: `}${unmet.map(describeUnmet).join('; ')}.`
    const reasons = rows.flatMap((row) => {
      const reason = whyLow(row, unmet)
      return reason === undefined ? [] : { name: row.id, reason }
    })
    return [
      head,
      '',
      ...rowReasons(reasons.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))),
      '',
    ]
  })
  if (blocks.length > 0) throw failureAt(site, blocks.join('\n'))
}

function finished(test: Test, metrics: MetricRecord[]): Row[] {
  const { row, tolerated, trials } = attempts.byTest.get(test)?.record ?? {}
  const state = test.result?.state
  if (!row || (state === 'skip' && tolerated === undefined)) return []
  const error = tolerated ?? test.result?.errors?.[0]?.message
  return [
    { ...row, pass: passOf(state === 'pass', trials), scores: meanScores(metrics), metrics, error },
  ]
}

/** A row can pass and still lower a floor: a mean by its score, and macro-F1 by its label. */
function whyLow(row: Row, unmet: readonly FloorCheck[]): string | undefined {
  if (row.pass < 1) return reasonOf(row.metrics, row.error)
  for (const { kind, name, required } of unmet) {
    const score = kind === 'mean' ? scoreIn(row, name) : undefined
    if (score !== undefined && score < required) {
      const lowest = row.metrics.find((each) => each.name === name && (each.score ?? 1) < required)
      return `${name} ${score.toFixed(2)}: ${lowest?.reason}`
    }
    const wrong = row.label?.given.find((given) => given !== row.label?.expected)
    if (kind === 'macroF1' && wrong !== undefined)
      return `expected the label ${row.label?.expected}, but got ${wrong ?? 'none of the labels'}.`
  }
  return undefined
}
