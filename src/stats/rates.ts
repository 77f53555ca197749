import { check, checkConfidence } from './check.js'
import { criticalValue } from './distributions.js'

export interface Interval {
  low: number
  high: number
}

function checkCounts(owner: string, passed: number, count: number): void {
  check(
    Number.isInteger(passed) &&
      Number.isInteger(count) &&
      count > 0 &&
      passed >= 0 &&
      passed <= count,
    `${owner}: ${passed} passes in ${count} trials cannot be. It needs whole numbers and at least one trial.`,
  )
}

/** The Wilson score interval of a pass rate, with no continuity correction. */
export function wilson(passed: number, count: number, confidence = 0.95): Interval {
  checkCounts('wilson', passed, count)
  checkConfidence('wilson', confidence)
  const z = criticalValue(confidence)
  return {
    low: passed === 0 ? 0 : scoreLimit(passed, count, -z),
    high: passed === count ? 1 : scoreLimit(passed, count, z),
  }
}

/** The rate from which the observed one lies `z` standard errors below. */
export function scoreLimit(passed: number, count: number, z: number): number {
  const reach = z * Math.sqrt((passed * (count - passed)) / count + (z * z) / 4)
  return (passed + (z * z) / 2 + reach) / (count + z * z)
}

/** The chance that at least one of `k` trials passes, when `passed` of `count` did. */
export function passAtK(count: number, passed: number, k: number): number {
  checkCounts('passAtK', passed, count)
  return 1 - allAmong('passAtK', count, count - passed, k)
}

/** pass^k: the chance that all of `k` trials pass. */
export function passHatK(count: number, passed: number, k: number): number {
  checkCounts('passHatK', passed, count)
  return allAmong('passHatK', count, passed, k)
}

/** The chance that `k` draws without replacement all fall among `some` of `count`. */
function allAmong(owner: string, count: number, some: number, k: number): number {
  check(
    Number.isInteger(k) && k >= 1 && k <= count,
    `${owner}: k is from 1 to the ${count} trials run, not ${k}.`,
  )
  let chance = 1
  for (let i = 0; i < k; i++) chance *= Math.max(0, some - i) / (count - i)
  return chance
}
