import { amounts } from '../../../compare/changes.js'
import type { Measure, SuiteChange, Verdict } from '../../../gate/verdict.js'
import { blindSpot } from '../../measure-text.js'
import { amountNames } from '../../units.js'
import type { Effect, Figure } from '../data.js'
import { figureOf, isAmount } from './figures.js'
import { sheetKey } from './sheet-key.js'

const groupsShown = 3

export function effectsOf(verdict: Verdict): Effect[] {
  const { suites, plain } = verdict
  const rest =
    plain.metrics.length > 0 || (suites.length === 0 && plain.count > 0)
      ? [plainEffect(verdict)]
      : []
  return [...suites.map(suiteEffect), ...rest]
}

function suiteEffect(change: SuiteChange): Effect {
  const { suite, variant, rows, passed, paired, broke, fixed, measures } = change
  const moved = paired > 0 ? `; ${broke} broke, ${fixed} fixed` : ''
  const figure = (measure: Measure): Figure => {
    const { kind, name, paired: own } = measure
    const label = kind === 'tool' ? `Calls ${name}` : isAmount(kind) ? `${name} per row` : name
    return { ...figureOf(measure, own, own?.shift), name: label }
  }
  const blind = blindSpot(measures)
  return {
    title: suite,
    suite: sheetKey(change),
    variant,
    summary: `${Number(passed.toFixed(1))} of ${rows} pass${moved}`,
    scores: [...measures.filter(({ kind }) => !isAmount(kind)).map(figure), ...fallen(change)],
    spending: measures.filter(({ kind }) => isAmount(kind)).map(figure),
    reach: blind && `${blind.name}: ${blind.text}`,
  }
}

/** The groups that fell beyond the noise, which a suite's means can hide. */
function fallen({ groups }: SuiteChange): Figure[] {
  const figures = groups.flatMap(({ column, value, measures }) => {
    const measure = measures.find(({ paired }) => paired?.shift === 'down')
    if (!measure) return []
    const name = `${measure.name} in ${value || '(none)'}`
    return { ...figureOf(measure, measure.paired, 'down'), name, group: { column, value } }
  })
  return figures.sort((a, b) => (a.change?.by ?? 0) - (b.change?.by ?? 0)).slice(0, groupsShown)
}

function plainEffect({ plain, suites, totals }: Verdict): Effect {
  return {
    title: suites.length > 0 ? 'Tests outside suites' : 'All tests',
    scores: plain.metrics.map(({ name, mean, paired, errored, skipped }) => {
      const shift = (paired?.high ?? 0) < 0 ? 'down' : (paired?.low ?? 0) > 0 ? 'up' : undefined
      const gaps = Object.entries({ errored, skipped }).flatMap(([why, count]) =>
        count ? `${count} ${why}` : [],
      )
      const figure = figureOf({ kind: 'score', name, mean }, paired, shift)
      return gaps.length > 0 ? { ...figure, name: `${name} (${gaps.join(', ')})` } : figure
    }),
    spending: amounts.map((kind) => {
      const { total, unknown, before, after } = totals[kind]
      const name = `${amountNames[kind]}, whole run${unknown > 0 ? ` (${unknown} unknown)` : ''}`
      const mean = unknown > 0 && total === 0 ? undefined : total
      return figureOf(
        { kind, name, mean },
        before > 0 ? { before, after, change: after - before } : undefined,
      )
    }),
  }
}
