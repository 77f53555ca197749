import { singleton } from '../run/scope.js'
import { tracer } from './tracer.js'
import { interceptFetch } from './transports/fetch.js'

/** Puts the interceptors in place. Cheap to repeat, and mends any that were since replaced. */
export function install(): void {
  singleton('tracer', () => tracer)
  interceptFetch()
}
