import { FrozenEvalError } from '../run/error.js'

/** Some metrics compare each part of one side with each of the other. These take them seconds. */
export const pairLimits = { edits: 180_000, subsequence: 30_000, lines: 10_000, unordered: 500 }

/** Of each side, for the metrics that count n-grams or edits. It bounds their memory. */
const textLimit = 2_000_000

const count = (value: number): string => value.toLocaleString('en')

export function checkPairs(
  a: number,
  b: number,
  limit: number,
  unit: string,
  advice: string,
): void {
  if (a * b <= limit * limit) return
  throw new FrozenEvalError(
    'usage',
    `Comparing ${count(a)} ${unit} with ${count(b)} is over the limit of ${count(limit)} × ${count(limit)}. ${advice}`,
  )
}

export function checkLength(text: string, what: string): void {
  if (text.length <= textLimit) return
  throw new FrozenEvalError(
    'usage',
    `${what} has ${count(text.length)} characters, which is over the limit of ${count(textLimit)}. Score it in parts.`,
  )
}
