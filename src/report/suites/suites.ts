import { figuresOf } from '../results/figures.js'
import { groupedBy } from '../results/grouped.js'
import type { FileResult, Results, TestResult } from '../results/results.js'
import type { SuitePlan, SuiteRow } from '../results/suite-record.js'
import { type Against, against } from './against.js'
import { checkFloors, type FloorCheck } from './floors.js'
import { type Measures, measure, passOf, type RowFigures } from './measure.js'

export interface SuiteFigures {
  kind: 'evalSuite' | 'withPassRate'
  file: string
  project?: string
  plan: SuitePlan
  /** In the order declared. A suite with no variants has one, with no name. */
  variants: VariantFigures[]
  /** By column, and within a column by value. */
  groups: GroupFigures[]
}

export interface VariantFigures extends Measures {
  name?: string
  /** The rows that ran, broken ones included. */
  rows: MeasuredRow[]
  floors: FloorCheck[]
  /** Absent for the first variant. */
  against?: Against
}

export interface MeasuredRow extends RowFigures {
  test: TestResult
}

export interface GroupFigures {
  column: string
  value: string
  /** In the order of the suite's variants. */
  variants: Measures[]
}

type Row = TestResult & { row: SuiteRow }

/** The figures of every suite of which a row ran. */
export function suitesOf({ files, tests }: Pick<Results, 'files' | 'tests'>): SuiteFigures[] {
  const ran = tests.filter((test): test is Row => !!test.row && test.status !== 'skipped')
  const placeOf = ({ project, file }: TestResult | FileResult): string => `${project}\0${file}`
  const places = new Map(files.map((file) => [placeOf(file), file]))
  return [...groupedBy(ran, (test) => `${placeOf(test)}\0${test.row.suite}`).values()].map((own) =>
    suiteOf(own, places.get(placeOf(own[0] as Row))),
  )
}

function suiteOf(tests: Row[], place?: FileResult): SuiteFigures {
  const { file, project, row } = tests[0] as Row
  const declared = place?.plans?.find(({ title }) => title === row.suite)
  const rate = place?.suites.find(({ title }) => title === row.suite)
  const plan = declared ?? {
    title: row.suite,
    rows: tests.length + (rate?.notRun ?? 0),
    require: rate && { passRate: rate.required },
  }
  const byVariant = groupedBy(tests, (test) => test.row.variant)
  const names = plan.variants ?? [undefined]
  const rows = names.map((name) =>
    (byVariant.get(name) ?? []).map((test) => measuredRow(test, declared !== undefined)),
  )
  const variants = rows.map((own, i): VariantFigures => {
    const figures = measure(own, plan.labels)
    return {
      name: names[i],
      rows: own,
      ...figures,
      floors: checkFloors(plan.require ?? {}, figures, plan.rows),
      against: i > 0 ? against(rows[0] as MeasuredRow[], own) : undefined,
    }
  })
  const groups = (plan.groupBy ?? []).flatMap((column) => groupsOf(column, rows))
  return { kind: declared ? 'evalSuite' : 'withPassRate', file, project, plan, variants, groups }
}

function measuredRow(test: Row, byTrial: boolean): MeasuredRow {
  const { passed, scores, costUsd, durationMs } = figuresOf(test)
  const pass = passOf(passed, byTrial ? test.trials : undefined)
  return { ...test.row, test, pass, scores, costUsd, durationMs }
}

function groupsOf(column: string, variants: MeasuredRow[][]): GroupFigures[] {
  const split = variants.map((rows) => groupedBy(rows, (row) => row.groups?.[column] ?? ''))
  return [...new Set(split.flatMap((groups) => [...groups.keys()]))]
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .map((value) => ({
      column,
      value,
      variants: split.map((groups) => measure(groups.get(value) ?? [])),
    }))
}
