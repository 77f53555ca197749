import { amounts } from '../../../compare/changes.js'
import { spendOf } from '../../../results/figures.js'
import type { Results } from '../../../results/results.js'
import { allRuns, hasMisses, meanScores } from '../../../results/tally.js'
import { amountNames, shownAmount } from '../../units.js'
import type { Trend } from '../data.js'

/** What a trend keeps of one run. */
export interface Milestone {
  at: string
  scores: Record<string, number>
  spend: ReturnType<typeof spendOf>
}

export function milestoneOf(results: Results): Milestone {
  const runs = allRuns(results)
  const spend = { ...spendOf(runs.map((run) => ({ ...run, trial: 1 }))), tools: [] }
  return { at: results.createdAt, scores: meanScores(runs.flatMap((run) => run.metrics)), spend }
}

const metricsShown = 24

export function trendsOf(results: Results, earlier: Milestone[]): Trend[] {
  const history = hasMisses(results) ? earlier : [...earlier, milestoneOf(results)]
  const pointsOf = (read: (one: Milestone) => unknown, shown: (value: number) => string) =>
    history.flatMap((one) => {
      const value = read(one)
      return typeof value === 'number' ? [{ at: one.at, value, text: shown(value) }] : []
    })
  const spread = new Map<string, number[]>()
  for (const { name, score } of allRuns(results).flatMap((run) => run.metrics)) {
    if (score === undefined) continue
    const bins = spread.get(name) ?? new Array<number>(10).fill(0)
    const bin = Math.min(9, Math.floor(score * 10 + 1e-9))
    bins[bin] = (bins[bin] ?? 0) + 1
    spread.set(name, bins)
  }
  const scores = [...spread].slice(0, metricsShown).map(([name, bins]) => ({
    name,
    top: 1,
    bins,
    points: pointsOf(
      (one) => one.scores[name],
      (value) => value.toFixed(2),
    ),
  }))
  const spending = amounts.map((name) => {
    const points = pointsOf(
      (one) => one.spend[name],
      (value) => shownAmount(name, value),
    )
    return {
      name: amountNames[name],
      top: Math.max(0, ...points.map(({ value }) => value)),
      points,
    }
  })
  return [...scores, ...spending.filter(({ points, top }) => points.length > 1 && top > 0)]
}
