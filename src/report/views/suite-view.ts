import { fromParting } from '../compare/parting.js'
import type { Measure, SuiteChange, WorseRow } from '../gate/verdict.js'
import {
  blindSpot,
  counted,
  reading,
  shownDifference,
  shownValue,
  suiteName,
} from './measure-text.js'
import { oneLine, type Table } from './table.js'

/** One suite and variant, as the terminal and Markdown show it. */
export interface SuiteView {
  name: string
  summary: string
  table: Table
  blindSpot?: { name: string; text: string }
}

export interface WorseView extends Record<'title' | 'input' | 'before' | 'after' | 'why', string> {
  /** Its full title. */
  test: string
}

/** Those that moved come first. Beside them, one that did not move needs no table. */
export function suiteViews(suites: SuiteChange[]): SuiteView[] {
  const still = ({ paired, rows, measures }: SuiteChange): boolean =>
    paired === rows && measures.every((one) => (one.paired?.shift ?? 'none') === 'none')
  const rank = (suite: SuiteChange): number => (fell(suite) ? 0 : still(suite) ? 2 : 1)
  const brief = !suites.every(still) || suites.length > 3
  return suites
    .toSorted((a, b) => rank(a) - rank(b))
    .flatMap((suite) => {
      const { name, summary, table, ...rest } = suiteView(suite)
      if (brief && still(suite))
        return {
          name,
          summary: `${summary}; unchanged`,
          table: { ...table, head: undefined, rows: [] },
        }
      // With no figures, every row is broken, and the problems say how.
      return table.rows.length > 0 ? { name, summary, table, ...rest } : []
    })
}

function fell({ measures, groups }: SuiteChange): boolean {
  return [...measures, ...groups.flatMap((group) => group.measures)].some(
    (one) => reading(one) === 'worse',
  )
}

function suiteView(suite: SuiteChange): SuiteView {
  const { rows, passed, trials, paired, broke, fixed, measures } = suite
  const compared = paired > 0
  const summary = [
    `${passed} of ${counted(rows, 'row')} passed${trials ? ` (${trials.passed} of ${trials.count} trials)` : ''}`,
    compared && paired < rows && `${paired} compared`,
    broke + fixed > 0 && `${broke} newly failing, ${fixed} fixed`,
  ]
  // An amount that is 0 throughout says only that no model was called.
  const shown = measures.filter(
    ({ kind, mean, paired: both, errored }) =>
      both?.before || mean || errored || kind === 'score' || (mean === 0 && kind === 'passRate'),
  )
  return {
    name: suiteName(suite),
    summary: summary.filter(Boolean).join('; '),
    table: {
      title: '',
      head: compared
        ? ['Measure', 'Base', 'Now', 'Change', '95% interval', 'Reading']
        : ['Measure', 'Now'],
      rows: shown.map((one) =>
        compared ? comparedRow(one) : [labelOf(one), shownValue(one.kind, one.mean)],
      ),
      own: [1, 2, 3, 4, 5],
    },
    blindSpot: blindSpot(measures),
  }
}

function labelOf({ kind, name, errored = 0, skipped = 0 }: Measure): string {
  if (kind === 'tool') return `Calls ${name}`
  if (kind !== 'score') return kind === 'passRate' ? name : `${name} per row`
  return errored + skipped > 0 ? `${name} (${errored} errored, ${skipped} skipped)` : name
}

function comparedRow(measure: Measure): string[] {
  const { kind, mean, paired } = measure
  if (!paired) return [labelOf(measure), '-', shownValue(kind, mean), '-', '-', reading(measure)]
  const { before, after, change, low, high = 0, shift } = paired
  const shown = (value: number): string => shownDifference(kind, value, before)
  const points = kind === 'passRate' || kind === 'tool' ? ' pts' : ''
  return [
    labelOf(measure),
    shownValue(kind, before),
    shownValue(kind, after),
    shift === 'none' ? '-' : shown(change) + points,
    low === undefined || shift === 'none' ? '-' : `${shown(low)} to ${shown(high)}`,
    reading(measure),
  ]
}

/** The worst of each suite in turn, those of the suites that fell first. */
export function worstOf(suites: SuiteChange[], most: number): WorseView[] {
  const sources = suites.some(fell) ? suites.filter(fell) : suites
  return sources
    .flatMap((suite) => suite.worst.map((row, rank) => ({ suite, row, rank })))
    .sort((a, b) => a.rank - b.rank)
    .slice(0, most)
    .map(({ suite, row }) => worseView(row, suites.length > 1 ? `${suiteName(suite)} > ` : ''))
}

function worseView(
  { test, title, input, before, after, scores, error }: WorseRow,
  prefix: string,
): WorseView {
  const [old, now] = fromParting(
    oneLine(before.output ?? '(not kept)', 2000),
    oneLine(after.output ?? '(none)', 2000),
    50,
  )
  const falls = scores.map(
    (one) => `${one.name} ${one.before.toFixed(2)} → ${one.after.toFixed(2)}`,
  )
  const reason = scores[0]?.reason ?? error
  return {
    test,
    title: oneLine(prefix + title, 100),
    input: oneLine(input ?? '', 160),
    before: oneLine(old, 160),
    after: oneLine(now, 160),
    why: oneLine([falls.join(', '), reason].filter(Boolean).join(': '), 240),
  }
}
