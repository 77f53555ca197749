import { FrozenEvalError } from '../run/error.js'

type Wins = readonly (readonly number[])[]

const pseudoWins = 0.1

/**
 * Maximum-likelihood log strengths, with mean 0, where `wins[i][j]` counts i's wins over j. When
 * some group never loses to the rest there is no finite maximum; only then, every player is given
 * a tenth of a win over every other.
 */
export function bradleyTerry(wins: Wins): number[] {
  const counts = (row: readonly number[]): boolean =>
    Array.isArray(row) &&
    row.length === wins.length &&
    row.every((n) => Number.isFinite(n) && n >= 0)
  if (!Array.isArray(wins) || !wins.every(counts)) {
    throw new FrozenEvalError('usage', 'bradleyTerry needs a square matrix of counts, 0 or more.')
  }
  if (wins.length < 2) return wins.map(() => 0)
  const count = (i: number, j: number): number => wins[i]?.[j] as number
  const finite = reachesAll(wins.length, count) && reachesAll(wins.length, (i, j) => count(j, i))
  return fitted(wins.length, finite ? count : (i, j) => count(i, j) + pseudoWins)
}

function reachesAll(size: number, beat: (i: number, j: number) => number): boolean {
  const reached = new Set([0])
  for (const i of reached) {
    for (let j = 0; j < size; j++) if (beat(i, j) > 0) reached.add(j)
  }
  return reached.size === size
}

/** Newman's fixed-point iteration, in logs so that a lopsided chain cannot overflow. */
function fitted(size: number, beat: (i: number, j: number) => number): number[] {
  const logs = new Array<number>(size).fill(0)
  for (let round = 0, moved = 1; moved > 1e-13 && round < 100_000; round++) {
    moved = 0
    for (let i = 0; i < size; i++) {
      let won = 0
      let lost = 0
      for (let j = 0; j < size; j++) {
        if (j === i) continue
        const lead = (logs[i] as number) - (logs[j] as number)
        won += beat(i, j) / (1 + Math.exp(lead))
        lost += beat(j, i) / (1 + Math.exp(-lead))
      }
      // Half steps: whole ones can swing back and forth when the wins are one-sided.
      const step = Math.log(won / lost) / 2
      logs[i] = (logs[i] as number) + step
      moved = Math.max(moved, Math.abs(step))
    }
  }
  const mean = logs.reduce((total, log) => total + log, 0) / size
  return logs.map((log) => log - mean)
}
