/** Opens after failures in a row. After each cool-down it lets one call through as a trial. */
export class Breaker {
  readonly #limit: number
  readonly #cooldownMs: number
  #failures = 0
  #trialAt = 0

  constructor({
    failures = 5,
    cooldownMs = 30_000,
  }: { failures?: number; cooldownMs?: number } = {}) {
    this.#limit = failures
    this.#cooldownMs = cooldownMs
  }

  get open(): boolean {
    return this.#failures >= this.#limit
  }

  admits(): boolean {
    if (!this.open) return true
    if (performance.now() < this.#trialAt) return false
    this.#trialAt = performance.now() + this.#cooldownMs
    return true
  }

  record(healthy: boolean): void {
    this.#failures = healthy ? 0 : this.#failures + 1
    this.#trialAt = performance.now() + this.#cooldownMs
  }
}
