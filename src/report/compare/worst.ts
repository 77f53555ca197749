import { titleOf } from '../results/figures.js'
import type { RunDigest } from '../results/results.js'
import { rounded } from './changes.js'
import { metricsOf } from './outcome.js'
import type { Row, Side } from './row-sides.js'
import type { WorseRow } from './suite-change.js'

const rowsKept = 5

export function worstRows(rows: Row[]): WorseRow[] {
  return rows
    .flatMap(({ pair, sides }) => {
      if (!sides) return []
      const [before, after] = sides
      const scores = scoresOf(before, after)
      const change = scores.reduce(
        (sum, score) => sum + score.after - score.before,
        before.pass === undefined ? 0 : (after.pass as number) - before.pass,
      )
      return rounded(change) < 0 ? { pair, before, scores, change } : []
    })
    .sort((a, b) => a.change - b.change)
    .slice(0, rowsKept)
    .map(({ pair: { test, row, after, beforeRuns = [] }, before, scores }) => {
      // Of several trials: one that was at its best then, and one that is at its worst now.
      const total = (values: (number | undefined)[]): number =>
        values.reduce<number>((sum, value = 0) => sum + value, 0)
      const [old] = beforeRuns.toSorted(
        (a, b) => total(Object.values(b.scores ?? {})) - total(Object.values(a.scores ?? {})),
      )
      const [run] = test.runs.toSorted(
        (a, b) => total(a.metrics.map((m) => m.score)) - total(b.metrics.map((m) => m.score)),
      )
      const records = metricsOf({ runs: run ? [run] : [] })
      const fallen = scores
        .filter((score) => rounded(score.after - score.before) < 0)
        .map((score) => ({ ...score, reason: records.find((m) => m.name === score.name)?.reason }))
      return {
        id: test.id,
        test: titleOf(test),
        title: row?.id ?? '',
        input: run?.input ?? run?.conversation.find(({ role }) => role === 'user')?.content,
        before: {
          output: outputOf(old),
          passed: before.pass === undefined ? undefined : before.pass === 1,
        },
        after: { output: outputOf(run), passed: after.passed },
        scores: fallen,
        error: fallen.length === 0 ? (test.tolerated ?? test.errors[0]) : undefined,
      }
    })
}

function scoresOf(before: Side, after: Side): WorseRow['scores'] {
  return Object.entries(after.scores).flatMap(([name, score]) =>
    Object.hasOwn(before.scores, name)
      ? { name, before: before.scores[name] as number, after: score }
      : [],
  )
}

function outputOf(run?: RunDigest): string | undefined {
  return run?.output ?? run?.conversation.at(-1)?.content
}
