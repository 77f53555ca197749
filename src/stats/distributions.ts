// The packaged versions of these either stop at 1e-8 or bring hundreds of modules along.

/** Stirling's series, after shifting the argument up to where it is exact to double precision. */
function logGamma(x: number): number {
  if (x < 20) return logGamma(x + 1) - Math.log(x)
  const s = 1 / (x * x)
  const series = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / x
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series
}

/** The regularised incomplete beta function, by its continued fraction. */
export function incompleteBeta(x: number, a: number, b: number): number {
  if (x <= 0) return 0
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a)
  const logBeta = logGamma(a) + logGamma(b) - logGamma(a + b)
  const front = Math.exp(a * Math.log(x) + b * Math.log1p(-x) - logBeta) / a
  let fraction = 1
  let above = 1
  let below = 0
  for (let i = 1; i < 100_000; i++) {
    const m = Math.floor(i / 2)
    const term = ((i % 2 ? -(a + m) * (a + b + m) : m * (b - m)) * x) / ((a + i - 1) * (a + i))
    below = 1 / (1 + term * below || 1e-300)
    above = 1 + term / above || 1e-300
    fraction *= above * below
    if (Math.abs(above * below - 1) < 1e-15) break
  }
  return front / fraction
}

/** The chance of a Student t at least this far from 0, on either side. */
export function tTails(t: number, df: number): number {
  return incompleteBeta(df / (df + t * t), df / 2, 0.5)
}

function normalTails(z: number): number {
  let sum = 0
  for (let term = z, odd = 3; sum + term !== sum; odd += 2) {
    sum += term
    term *= (z * z) / odd
  }
  return 1 - sum * Math.exp((-z * z) / 2) * Math.sqrt(2 / Math.PI)
}

// The gate asks for the same few, once for each metric of each group.
const solved = new Map<string, number>()

/** How many standard errors an interval reaches on each side; by the normal law without `df`. */
export function criticalValue(confidence: number, df?: number): number {
  const key = `${confidence} ${df}`
  if (solved.has(key)) return solved.get(key) as number
  const covers = (x: number): boolean => (df ? tTails(x, df) : normalTails(x)) <= 1 - confidence
  let [low, high] = [0, 1]
  while (!covers(high) && high < (df ? 1e15 : 16)) high *= 2
  for (let step = 0; step < 64; step++) {
    const middle = (low + high) / 2
    if (covers(middle)) high = middle
    else low = middle
  }
  solved.set(key, high)
  return high
}
