import { FrozenEvalError } from '../run/error.js'

export function check(holds: boolean, problem: string): asserts holds {
  if (!holds) throw new FrozenEvalError('usage', problem)
}

export function checkConfidence(owner: string, confidence: number): void {
  check(
    confidence > 0 && confidence < 1,
    `${owner}: confidence lies between 0 and 1, such as 0.95.`,
  )
}
