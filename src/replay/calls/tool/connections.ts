// Each client words a failed connection its own way, and a tool may catch the error. The socket tells for all of them.
import { type EventEmitter, errorMonitor } from 'node:events'
import type { StoredTool } from '../../../cassette/format/cassette.js'
import { currentScope, singleton } from '../../../run/scope.js'
import { hasSession, registry } from '../../session/active.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'

/** An address whose last connection failed. A pool hands that to tools that opened no socket. */
interface Outage {
  /** Such as `ECONNREFUSED at localhost:9200`. */
  cause: string
  /** The calls that opened one. A later call of their name may be given the same promise. */
  calls: WeakSet<Entry>
  names: Set<string>
  /** The tests that were running. */
  during: WeakSet<Session>
  /** No test opened it, as with a module's own client. */
  outside?: boolean
}

const state = singleton('failed-connections', () => ({
  outages: new Map<string, Outage>(),
  /** By what the system said, the cause. */
  messages: new Map<string, string>(),
}))

const cannotOpen = /^E(?:CONNREFUSED|NOENT|NOTFOUND|AI_AGAIN|TIMEDOUT|\w+UNREACH)$/

export function watchConnection(socket: EventEmitter, address: string): void {
  const scope = currentScope()
  const around = scope?.recorder && hasSession(scope) && scope.recorder.log.around(scope.parent)
  const tools = (around || []).filter(({ stored, done }) => stored.kind === 'tool' && !done)
  const failed = (error: NodeJS.ErrnoException & { errors?: Error[] }): void => {
    const { code = '', errors = [error] } = Object(error)
    if (!cannotOpen.test(code)) return
    const cause = `${code} at ${address}`
    for (const { message } of errors) if (message) state.messages.set(message, cause)
    const outage: Outage = state.outages.get(address) ?? {
      cause,
      calls: new WeakSet(),
      names: new Set(),
      during: new WeakSet(),
    }
    state.outages.set(address, outage)
    outage.outside ||= !around
    for (const session of registry.open) outage.during.add(session)
    for (const tool of tools as Entry<StoredTool>[]) {
      outage.calls.add(tool)
      outage.names.add(tool.stored.name)
    }
  }
  // A plain listener would keep an unhandled error from being thrown.
  socket.once(errorMonitor, failed)
  socket.once('connect', () => {
    socket.off(errorMonitor, failed)
    state.outages.delete(address)
  })
}

/**
 * The cause, by who may have opened the connection: this call, a tool that shares its pool, or anything that the test
 * can reach, which may as well be an exporter.
 */
export function failedConnection(
  session: Session,
  tool: Entry<StoredTool>,
  by: 'itself' | 'a tool' | 'anyone',
): string | undefined {
  const all = [...state.outages.values()]
  const isShared = ({ during, names, outside }: Outage): boolean =>
    names.has(tool.stored.name) ||
    (by === 'anyone' ? outside || during.has(session) : names.size > 0 && during.has(session))
  const own = all.find(({ calls }) => calls.has(tool))
  return (own ?? (by === 'itself' ? undefined : all.findLast(isShared)))?.cause
}

/** Of any in this process, whose error the text repeats. */
export function quotedConnection(text: string): string | undefined {
  return [...state.messages].find(([message]) => text.includes(message))?.[1]
}
