import { withUserStack } from '../user-stack.js'

/** A failed expectation, shown at the user's line. */
export function failureAt(site: Error, message: string): Error {
  return withUserStack(Object.assign(new Error(message), { name: 'AssertionError' }), site)
}
