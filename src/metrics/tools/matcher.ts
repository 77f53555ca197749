/** The protocol of `expect.any()` and its kin, so that we need not import Vitest. */
export interface Matcher {
  asymmetricMatch(actual: unknown, customTesters?: unknown[]): boolean
  toAsymmetricMatcher?(): string
  getExpectedType?(): string
}

/** What a critic adds to a matcher. */
export interface Grading {
  weight: number
  /** The field may be left out. */
  optional: boolean
  /** 0..1; `compare` scores a nested expectation under the metric's own settings. */
  score(actual: unknown, compare: (expected: unknown, actual: unknown) => number): number
}

export const grading: unique symbol = Symbol.for('frozen-eval.critic')

export function isMatcher(value: unknown): value is Matcher {
  return typeof (value as Matcher | null | undefined)?.asymmetricMatch === 'function'
}

export function gradingOf(value: unknown): Grading | undefined {
  return (value as { [grading]?: Grading } | null | undefined)?.[grading]
}

/** An object compared field by field: not an array, a Date, a Map or the like. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}
