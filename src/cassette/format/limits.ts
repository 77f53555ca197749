import { FrozenEvalError } from '../../run/error.js'

const megabyte = 1024 * 1024

export const limits = {
  bodyBytes: 100 * megabyte,
  cassetteBytes: 200 * megabyte,
  /** A cassette once its copies are written out. */
  expandedBytes: 2048 * megabyte,
  nesting: 200,
  /** Room for a value at the limit, with its tags and the span around it. */
  fileNesting: 500,
  streamEvents: 500_000,
}

export function tooLarge(what: string, bytes: number): FrozenEvalError {
  return new FrozenEvalError(
    'cassette',
    `${what} is over the limit of ${bytes / megabyte} MB. Split the test, or let the call ` +
      'through unrecorded with allowHosts.',
  )
}

export function tooDeep(what: string): FrozenEvalError {
  return new FrozenEvalError(
    'cassette',
    `${what} is nested more than ${limits.nesting} levels deep, which a cassette cannot hold.`,
  )
}
