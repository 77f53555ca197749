// Whatever its driver makes of it, a service that is down shows as a connection that could not be opened.
import { type EventEmitter, errorMonitor } from 'node:events'
import { currentScope, singleton } from '../../../run/scope.js'
import { hasSession } from '../../session/active.js'
import type { Entry } from '../../session/log.js'

const state = singleton('failed-connections', () => ({
  /** For each tool that is being recorded, the code of each address whose last connection failed. */
  byTool: new WeakMap<Entry, Map<string, string>>(),
  /** The same for the whole process, since a pool hands one failure to tools that opened no socket. */
  down: new Map<string, string>(),
  /** What the system said of each. */
  messages: new Map<string, string>(),
}))

const cannotOpen = /^E(?:CONNREFUSED|NOENT|NOTFOUND|AI_AGAIN|TIMEDOUT|\w+UNREACH)$/

function toolsBeingRecorded(): Entry[] {
  const scope = currentScope()
  if (!scope?.recorder || !hasSession(scope)) return []
  return scope.recorder.log
    .around(scope.parent)
    .filter(({ source, stored, done }) => source === 'recorded' && stored.kind === 'tool' && !done)
}

export function watchConnection(socket: EventEmitter, address: string): void {
  const tools = toolsBeingRecorded()
  const failed = (error: NodeJS.ErrnoException & { errors?: Error[] }): void => {
    const { code = '', errors = [error] } = Object(error)
    if (!cannotOpen.test(code)) return
    for (const { message } of errors)
      if (message) state.messages.set(message, `${code} at ${address}`)
    state.down.set(address, code)
    for (const tool of tools)
      state.byTool.set(tool, (state.byTool.get(tool) ?? new Map()).set(address, code))
  }
  // A plain listener would keep an unhandled error from being thrown.
  socket.once(errorMonitor, failed)
  socket.once('connect', () => {
    socket.off(errorMonitor, failed)
    state.down.delete(address)
    for (const tool of tools) state.byTool.get(tool)?.delete(address)
  })
}

/** Such as `ECONNREFUSED at localhost:9200`: one that the tool opened, or with `shared` the last of anyone's. */
export function failedConnection(tool: Entry, shared: boolean): string | undefined {
  const [own] = state.byTool.get(tool) ?? []
  const found = own ?? (shared ? [...state.down].at(-1) : undefined)
  return found && `${found[1]} at ${found[0]}`
}

/** Of any in this process, whose error the text repeats. */
export function quotedConnection(text: string): string | undefined {
  return [...state.messages].find(([message]) => text.includes(message))?.[1]
}
