// Whatever its driver makes of it, a service that is down shows as a connection that could not be opened.
import { type EventEmitter, errorMonitor } from 'node:events'
import { currentScope, singleton } from '../../../run/scope.js'
import { hasSession } from '../../session/active.js'
import type { Entry } from '../../session/log.js'

/** For each tool that is being recorded, the error of each address whose last connection failed. */
const refused = singleton('refused-connections', () => new WeakMap<Entry, Map<string, string>>())

export function watchConnection(socket: EventEmitter, address: string): void {
  const scope = currentScope()
  if (!scope?.recorder || !hasSession(scope) || scope.parent === undefined) return
  const tools = scope.recorder.log
    .around(scope.parent)
    .filter(({ source, stored, done }) => source === 'recorded' && stored.kind === 'tool' && !done)
  if (tools.length === 0) return
  const failed = ({ code }: NodeJS.ErrnoException): void => {
    if (!code || !/^E(?:CONNREFUSED|NOENT|NOTFOUND|AI_AGAIN|TIMEDOUT|\w+UNREACH)$/.test(code))
      return
    for (const tool of tools) refused.set(tool, (refused.get(tool) ?? new Map()).set(address, code))
  }
  // A plain listener would keep an unhandled error from being thrown.
  socket.once(errorMonitor, failed)
  socket.once('connect', () => {
    socket.off(errorMonitor, failed)
    for (const tool of tools) refused.get(tool)?.delete(address)
  })
}

/** Such as `ECONNREFUSED at localhost:9200`. */
export function failedConnection(tool: Entry): string | undefined {
  const [first] = refused.get(tool) ?? []
  return first && `${first[1]} at ${first[0]}`
}
