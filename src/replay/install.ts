import { singleton } from '../run/scope.js'
import { tracer } from './tracer.js'
import { interceptFetch } from './transports/fetch.js'
import { guardSockets } from './transports/guard.js'
import { interceptHttp } from './transports/http.js'
import { followOwnServers } from './transports/own-server.js'
import { interceptUndici } from './transports/undici.js'
import { watchUndici } from './transports/undici-watch.js'

/** Puts the interceptors in place. Cheap to repeat, and mends any that were since replaced. */
export function install(forCassette = false): void {
  singleton('tracer', () => tracer)
  interceptFetch()
  singleton('transports', () => {
    interceptHttp()
    guardSockets()
    watchUndici()
    followOwnServers()
    return true
  })
  if (forCassette) interceptUndici()
}
