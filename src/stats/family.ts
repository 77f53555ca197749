/** A test of "nothing changed", with a one-sided p-value for each direction. */
export interface Test {
  down: number
  up: number
  /** How often it would really raise a false alarm at this level. Few rows give few p-values. */
  sizeAt(level: number): number
}

/** From the chances of a symmetric statistic being 0, 1, 2…, and the value that it had. */
export function testOf(chances: Float64Array, seen: number): Test {
  let sum = 0
  const atMost = chances.map((chance) => {
    sum += chance
    return sum
  })
  return {
    down: atMost[seen] as number,
    up: atMost[atMost.length - 1 - seen] as number,
    sizeAt(level) {
      let [low, high] = [0, atMost.length]
      while (low < high) {
        const middle = (low + high) >> 1
        if ((atMost[middle] as number) <= level) low = middle + 1
        else high = middle
      }
      return atMost[low - 1] ?? 0
    },
  }
}

/**
 * Shares one chance of a false alarm among tests, however they depend on each other. A test's level
 * is its weight times the result: the greatest factor at which their real sizes add up to no more
 * than `alpha`. So what one test cannot use goes to the rest.
 */
export function levelPerWeight(
  members: readonly { test: Test; weight: number }[],
  alpha: number,
): number {
  if (members.length === 0) return 0
  const spent = (factor: number): number =>
    members.reduce((sum, { test, weight }) => sum + test.sizeAt(factor * weight), 0)
  let low = alpha / members.reduce((sum, { weight }) => sum + weight, 0)
  let high = alpha / members.reduce((least, { weight }) => Math.min(least, weight), 1)
  for (let step = 0; step < 30; step++) {
    const middle = Math.sqrt(low * high)
    if (spent(middle) <= alpha) low = middle
    else high = middle
  }
  return low
}
