const brand = Symbol.for('frozen-eval.error')

export type ErrorCode =
  /** A call has no recording, or a connection cannot be replayed. */
  | 'miss'
  /** An option, an argument or the order of calls is wrong. */
  | 'usage'
  /** A cassette cannot be read or written. */
  | 'cassette'
  /** A judge gave no usable verdict. */
  | 'judge'
  /** A dataset, trace, results or other input file cannot be read. */
  | 'input'
  /** A service that the user named refused or failed. */
  | 'service'

/** Every error this package raises on purpose. The message names the cause and the fix. */
export class FrozenEvalError extends Error {
  override readonly name: string = 'FrozenEvalError'
  readonly code: ErrorCode

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options)
    this.code = code
    Object.defineProperty(this, brand, { value: true })
  }

  /** Holds across copies of the package, which a worker or a monorepo can load side by side. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && brand in value
  }
}

export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message
  return typeof message === 'string' ? message : String(error)
}
