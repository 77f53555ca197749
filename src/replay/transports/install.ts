import { singleton } from '../../run/scope.js'
import { judgeRecorder } from '../calls/judge-recorder.js'
import { tracer } from '../calls/tracer.js'
import { watchMadeValues } from '../match/made/values.js'
import { interceptFetch } from './fetch.js'
import { guardSockets } from './guard.js'
import { interceptHttp } from './node-http/intercept.js'
import { followOwnServers } from './node-http/own-server.js'
import { followQueues } from './queues.js'
import { interceptUndici } from './undici/intercept.js'
import { watchUndici } from './undici/watch.js'

let begun = false

/** Puts the interceptors in place. Cheap to repeat, and mends any that were since replaced. */
export function install(forCassette = false): void {
  interceptFetch()
  if (!begun) installOnce()
  begun = true
  if (forCassette) interceptUndici()
}

function installOnce(): void {
  singleton('tracer', () => tracer)
  singleton('judge-recorder', () => judgeRecorder)
  watchMadeValues()
  singleton('transports', () => {
    interceptHttp()
    guardSockets()
    watchUndici()
    followOwnServers()
    followQueues()
    return true
  })
}
