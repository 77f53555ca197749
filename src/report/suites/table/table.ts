import colors from 'picocolors'
import { metricsOf } from '../../compare/outcome.js'
import { groupedBy } from '../../results/grouped.js'
import { shownAmount, signed } from '../../views/units.js'
import type { Difference } from '../against.js'
import { describeUnmet, type FloorCheck, shownFloor } from '../floors.js'
import type { Measures } from '../measure.js'
import { reasonOf } from '../reason.js'
import type { GroupFigures, MeasuredRow, SuiteFigures, VariantFigures } from '../suites.js'
import { cell, grid } from './grid.js'
import { labelTable } from './labels.js'

const groupsShown = 12
const reasonsShown = 5
/** How many variants fit beside the first, each with its interval. */
const sideBySide = 2

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`
const nameOf = ({ name }: VariantFigures): string => cell(name ?? '', 24)

/** An `evalSuite` in the terminal: its verdict, its variants side by side, its groups and labels. */
export function suiteTable(suite: SuiteFigures): string[] {
  const { plan, project } = suite
  const title = colors.bold(cell(project ? `[${project}] ${plan.title}` : plan.title))
  const trials = plan.trials && plan.trials > 1 ? `, ${plan.trials} trials each` : ''
  const variants = suite.variants.filter(({ count }) => count > 0)
  const labels = variants.map((variant) => {
    const heading = variant.name === undefined ? 'labels' : `labels of ${nameOf(variant)}`
    return variant.classification ? labelTable(variant.classification, heading) : []
  })
  const blocks = [
    ...figureTables(variants),
    ...(plan.groupBy ?? []).map((column) => groupTable(suite, column)),
    ...labels,
    verdicts(suite),
  ].filter((block) => block.length > 0)
  return [
    `${title}  ${counted(plan.rows, 'row')}${trials}`,
    ...blocks.flatMap((block, i) => [...(i > 0 ? [''] : []), ...block.map((line) => `  ${line}`)]),
  ]
}

function figureTables([first, ...others]: VariantFigures[]): string[][] {
  if (!first) return []
  const tables = [figureTable([first, ...others.slice(0, sideBySide)])]
  for (let i = sideBySide; i < others.length; i += sideBySide)
    tables.push(figureTable([first, ...others.slice(i, i + sideBySide)]))
  return tables
}

function figureTable(variants: VariantFigures[]): string[] {
  const row = (
    name: string,
    show: (variant: VariantFigures) => string | undefined,
    change: (variant: VariantFigures) => string = () => '',
  ): string[] => [
    name,
    ...variants.flatMap((each, i) => [show(each) ?? '-', ...(i > 0 ? [change(each)] : [])]),
  ]
  const first = variants[0] as VariantFigures
  const names = new Set(variants.flatMap(({ means }) => means.map(({ name }) => name)))
  const rows = [
    row('pass rate', partialPassRate, ({ against }) => shownDifference(against?.passRate, 100, 1)),
    ...[...names].map((name) =>
      row(
        cell(name, 30),
        (variant) => meanOf(variant, name),
        ({ against }) => shownDifference(against?.means.get(name), 1, 2),
      ),
    ),
  ]
  if (first.classification)
    rows.push(row('macro-F1', ({ classification }) => classification?.macroF1.toFixed(2)))
  if (variants.some(({ costUsd, durationMs }) => costUsd !== 0 || durationMs !== 0)) {
    rows.push(
      row('cost per row', ({ costUsd }) => shownAmount('costUsd', costUsd)),
      row('median latency', ({ durationMs }) => shownAmount('durationMs', durationMs)),
    )
  }
  const versus = ({ against }: VariantFigures): string =>
    against?.passRate ? `vs ${nameOf(first)} (95% interval)` : ''
  if (first.name !== undefined) rows.unshift(row('', nameOf, versus).map(colors.dim))
  return grid(rows, (i) => i === 0 || (i > 1 && i % 2 === 1))
}

function passRateOf({ passRate }: Measures): string | undefined {
  return passRate === undefined ? undefined : `${(100 * passRate).toFixed(1)}%`
}

/** Rows that missed are left out of it, which a bare 100% would hide. */
function partialPassRate(variant: VariantFigures): string | undefined {
  const rate = passRateOf(variant)
  return rate && variant.broken > 0 ? `(${counted(variant.count, 'row')}) ${rate}` : rate
}

function meanOf({ means, count }: Measures, name: string): string | undefined {
  const found = means.find((each) => each.name === name)
  if (!found) return undefined
  return `${found.count < count ? `(${counted(found.count, 'row')}) ` : ''}${found.mean.toFixed(2)}`
}

function shownDifference(found: Difference | undefined, scale: number, digits: number): string {
  if (!found) return ''
  const { difference, low, high, significant } = found
  const show = (value: number): string => signed(scale * value, digits)
  if (low === undefined || high === undefined) return show(difference)
  const text = `${show(difference)} (${show(low)} to ${show(high)})`
  if (!significant) return text
  return difference > 0 ? colors.green(`${text} better`) : colors.red(`${text} worse`)
}

function groupTable({ groups, variants }: SuiteFigures, column: string): string[] {
  const ran = <Item>(items: Item[]): Item[] => items.filter((_, i) => variants[i]?.count)
  if (ran(variants).length === 0) return []
  const own = groups.filter((group) => group.column === column)
  const lowest = (group: GroupFigures): number =>
    Math.min(...group.variants.map(({ passRate = 1 }) => passRate))
  const hidden = own.length - groupsShown
  const shown = hidden > 0 ? own.sort((a, b) => lowest(a) - lowest(b)).slice(0, groupsShown) : own
  const head = [`pass rate by ${cell(column, 24)}`, 'rows', ...ran(variants).map(nameOf)]
  const rows = shown.map(({ value, variants }) => [
    `  ${cell(value, 30) || '(blank)'}`,
    String(Math.max(...variants.map(({ count }) => count))),
    ...ran(variants).map((figures) => passRateOf(figures) ?? '-'),
  ])
  return [
    ...grid([head.map(colors.dim), ...rows]),
    ...(hidden > 0 ? [`  and ${hidden} more with a rate as high or higher`] : []),
  ]
}

function verdicts({ plan, variants }: SuiteFigures): string[] {
  return variants.flatMap((variant) => {
    const { name, floors, rows, broken } = variant
    const who = name === undefined ? '' : `${nameOf(variant)}: `
    const gaps = [
      ...(rows.length < plan.rows ? [`${rows.length} of ${plan.rows} rows ran`] : []),
      ...(broken > 0 ? [`${counted(broken, 'row')} had a miss, an error or a time-out`] : []),
    ].join(', and ')
    if (gaps) {
      const lead = floors.length > 0 ? 'floors not checked, because ' : ''
      return [colors.yellow(`! ${who}${lead}${gaps}`), ...toleratedRows(variant)]
    }
    const unmet = floors.filter(({ status }) => status === 'unmet')
    if (unmet.length > 0)
      return unmet.map((each) => colors.red(`✗ ${who}${cell(describeUnmet(each), 200)}`))
    if (floors.length > 0)
      return [
        `${colors.green('✓')} ${who}meets ${floors.map(floorName).join(', ')}`,
        ...thrownRows(variant),
      ]
    const failed = rows.filter(({ pass }) => pass < 1).length
    return failed === 0
      ? []
      : [colors.red(`✗ ${who}${counted(failed, 'row')} failed; with no require, all must pass`)]
  })
}

function floorName(floor: FloorCheck): string {
  return `${cell(floor.name, 30)} ≥ ${shownFloor(floor)}`
}

/** A bug in the app counts as a wrong answer, and would else pass for one. */
function thrownRows({ rows }: VariantFigures): string[] {
  const thrown = rows.filter(
    ({ test }) =>
      test.tolerated !== undefined &&
      test.failure !== 'score' &&
      metricsOf(test).every(({ status }) => status !== 'failed'),
  )
  const byTime = groupedBy(thrown, ({ test }) =>
    metricsOf(test).length === 0 ? 'before any score' : 'after a passing score',
  )
  return [...byTime].map(([when, own]) => {
    const { id, test } = own[0] as MeasuredRow
    const error = cell((test.tolerated as string).replace(/^Trials: .*\n\n/, ''), 200)
    return colors.yellow(`  ! ${counted(own.length, 'row')} threw ${when}. ${cell(id)}: ${error}`)
  })
}

/** Vitest shows these as skipped, and with no floor checked nothing else would give their reasons. */
function toleratedRows({ rows }: VariantFigures): string[] {
  const failed = rows.filter(({ test }) => test.tolerated !== undefined)
  const lines = failed.slice(0, reasonsShown).map(({ id, test }) => {
    const reason = reasonOf(metricsOf(test), test.tolerated)
    return `  ${colors.red('✗')} ${cell(id)}: ${cell(reason, 200)}`
  })
  const more = failed.length - reasonsShown
  return more > 0 ? [...lines, `  and ${more} more failed`] : lines
}
