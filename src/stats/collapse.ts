import { type Test, testOf } from './family.js'
import { subsetSums } from './sign-flip.js'

/**
 * Whether too many scores in 0..1 fell by more than half. Seven rows that all fall are only 1 in 128
 * by their signs. But of two recordings of one row, the first is high and the second low at most a
 * quarter of the time, which makes it 1 in 16,384. The sum is set against that noisiest case: two
 * tosses of a coin for each row.
 */
export function collapse(differences: readonly number[]): Test {
  const net = differences.reduce((sum, one) => sum + (Math.abs(one) > 0.5 ? Math.sign(one) : 0), 0)
  const tosses = Array<number>(2 * differences.length).fill(1)
  return testOf(subsetSums(tosses), differences.length + net)
}
