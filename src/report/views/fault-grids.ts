import colors from 'picocolors'
import type { FaultCaseRecord, FaultGrid } from '../results/fault-grid.js'
import type { TestResult } from '../results/results.js'
import { cell, grid } from '../suites/table/grid.js'

/** Tests with a failure or a repeat get theirs first. */
const gridsShown = 5
const rowsShown = 20

const isNotable = ({ error, repeats }: FaultCaseRecord): boolean => Boolean(error || repeats)

/** For the summary: each test's calls against its faults. */
export function faultGrids(tests: readonly TestResult[]): string[] {
  const tried = tests.flatMap(({ titles, faults }) =>
    faults?.cases.length ? { title: `"${cell(titles.join(' > '))}"`, ...faults } : [],
  )
  const notable = tried.filter(({ cases }) => cases.some(isNotable))
  const shown = [...new Set([...notable, ...tried])].slice(0, gridsShown)
  const rest = tried.filter((one) => !shown.includes(one))
  const named = rest.filter((one) => notable.includes(one))
  const quiet = rest.filter((one) => !notable.includes(one))
  const others = {
    cases: quiet.flatMap(({ cases }) => cases),
    recorded: quiet.reduce((sum, { recorded }) => sum + recorded, 0),
  }
  return [
    ...shown.flatMap((one) => ['', headOf(one.title, one), ...rowsOf(one), ...repeatsOf(one)]),
    ...(rest.length > 0 ? [''] : []),
    ...named.slice(0, rowsShown).flatMap((one) => [headOf(one.title, one), ...repeatsOf(one)]),
    ...(named.length > rowsShown ? [`and ${named.length - rowsShown} more like these`] : []),
    ...(quiet.length > 0
      ? [headOf(`${quiet.length} more ${quiet.length > 1 ? 'tests' : 'test'}`, others)]
      : []),
  ]
}

function headOf(title: string, { cases, recorded }: Pick<FaultGrid, 'cases' | 'recorded'>): string {
  const passed = cases.filter(({ error }) => !error).length
  const paid = recorded > 0 ? `, ${recorded} recorded after a fault` : ''
  return `Faults in ${title}: ${passed} of ${cases.length} cases passed${paid}`
}

function rowsOf({ calls, faults, cases }: FaultGrid): string[] {
  const of = (number: number): FaultCaseRecord[] => cases.filter(({ call }) => call === number)
  const wanted = calls.filter(
    ({ number }) => calls.length <= rowsShown || of(number).some(isNotable),
  )
  const rows = wanted
    .slice(0, rowsShown)
    .map(({ number, name }) => [
      `call ${number}  ${cell(name, 40)}`,
      ...faults.map((fault) => markOf(of(number).find((one) => one.fault === fault))),
    ])
  const more = calls.length > rows.length ? [`and ${calls.length - rows.length} more calls`] : []
  const table = rows.length > 0 ? [...grid([['', ...faults], ...rows]), ...more] : []
  return table.map((row) => `  ${row}`)
}

function markOf(one?: FaultCaseRecord): string {
  if (!one) return colors.dim('-')
  if (one.error) return colors.red('FAIL')
  return one.repeats ? colors.yellow('twice') : colors.green('ok')
}

function repeatsOf({ cases }: FaultGrid): string[] {
  return [...new Set(cases.flatMap(({ repeats = [] }) => repeats))].map((text) => {
    const all = cases.filter(({ repeats }) => repeats?.includes(text))
    const labels = all.slice(0, 4).map(({ call, fault }) => `call ${call}, ${fault}`)
    const more = all.length > 4 ? [`and ${all.length - 4} more`] : []
    return colors.yellow(`  ${cell(text, 200)} After ${[...labels, ...more].join('; ')}.`)
  })
}
