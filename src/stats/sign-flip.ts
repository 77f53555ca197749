import { tTails } from './distributions.js'
import { type Test, testOf } from './family.js'

// Halves, thirds and quarters, which judges and trials give, keep their exact sizes.
const steps = 24
const mostWork = 1_000_000

/**
 * Whether paired differences lean one way. If nothing changed, each is as likely to have had the
 * other sign, whatever the figures' distribution, so the sum is set against all choices of signs.
 */
export function signFlip(differences: readonly number[]): Test {
  const moved = differences.filter((difference) => difference !== 0)
  const largest = moved.reduce((most, difference) => Math.max(most, Math.abs(difference)), 0)
  // Any weights that ignore the signs keep the test exact, and whole ones let it be counted.
  const rounded = moved.map((one) => Math.max(1, Math.round((steps * Math.abs(one)) / largest)))
  const unit = rounded.reduce(commonDivisor, 0)
  const weights = rounded.map((weight) => weight / unit)
  const total = weights.reduce((sum, weight) => sum + weight, 0)
  const risen = weights.reduce((sum, weight, i) => sum + ((moved[i] as number) > 0 ? weight : 0), 0)
  if (weights.length * total <= mostWork) return testOf(subsetSums(weights), risen)

  // That is hundreds of bounded terms, whose sum is as good as normal.
  const spread = Math.sqrt(weights.reduce((sum, weight) => sum + weight * weight, 0))
  const z = (2 * risen - total) / spread
  const tail = tTails(z, weights.length) / 2
  return { down: z < 0 ? tail : 1 - tail, up: z > 0 ? tail : 1 - tail, sizeAt: (level) => level }
}

function commonDivisor(a: number, b: number): number {
  return b === 0 ? a : commonDivisor(b, a % b)
}

/** The chance of each sum, when a coin decides whether each weight counts. */
export function subsetSums(weights: readonly number[]): Float64Array {
  const chances = new Float64Array(weights.reduce((sum, weight) => sum + weight, 1))
  chances[0] = 1
  let reach = 0
  for (const weight of weights) {
    reach += weight
    for (let sum = reach; sum >= 0; sum--) {
      const counted = sum >= weight ? (chances[sum - weight] as number) : 0
      chances[sum] = ((chances[sum] as number) + counted) / 2
    }
  }
  return chances
}
