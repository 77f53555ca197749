import { bestAssignment } from '../../stats/assignment.js'

/** What pairing expected call `i` with actual call `j` is worth; 0 where they cannot pair. */
export type Gains = readonly (readonly number[])[]

export type Pair = [expected: number, actual: number]

/** The pairs of highest total among these expected and actual calls. */
export function pairAnyOrder(gains: Gains, expected: number[], actual: number[]): Pair[] {
  const part = expected.map((i) => actual.map((j) => gainOf(gains, [i, j])))
  return bestAssignment(part)
    .map(([i, j]): Pair => [expected[i] as number, actual[j] as number])
    .filter((pair) => gainOf(gains, pair) > 0)
}

interface Plan {
  total: number
  pairs: Pair[]
  earlier?: Plan
}

/** The same, where a later expected call may not take an earlier turn. A turn has no order. */
export function pairInOrder(gains: Gains, turns: number[][]): Pair[] {
  // best[n] is the best plan for the first n expected calls over the turns so far.
  let best: Plan[] = Array(gains.length + 1).fill({ total: 0, pairs: [] })
  for (const turn of turns) {
    const next = best.slice(0, 1)
    const candidates: number[] = []
    for (let i = 0; i < gains.length; i++) {
      let plan = better(best[i + 1] as Plan, next[i] as Plan)
      if (turn.some((j) => gainOf(gains, [i, j]) > 0)) {
        if (turn.length === 1) candidates.length = 0
        candidates.push(i)
        // The turn serves a stretch of expected calls that ends here; try every start.
        for (const [at, start] of candidates.entries()) {
          const pairs = pairAnyOrder(gains, candidates.slice(at), turn)
          const earlier = best[start] as Plan
          const total = pairs.reduce((sum, pair) => sum + gainOf(gains, pair), earlier.total)
          plan = better(plan, { total, pairs, earlier })
        }
      }
      next.push(plan)
    }
    best = next
  }
  const pairs: Pair[] = []
  for (let plan = best.at(-1); plan; plan = plan.earlier) pairs.unshift(...plan.pairs)
  return pairs
}

function better(kept: Plan, other: Plan): Plan {
  return other.total > kept.total ? other : kept
}

function gainOf(gains: Gains, [i, j]: Pair): number {
  return gains[i]?.[j] ?? 0
}
