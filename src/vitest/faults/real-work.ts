import { Socket } from 'node:net'
import { patch } from '../../replay/transports/patch.js'
import { singleton } from '../../run/scope.js'

const watchers = singleton('real-work', () => new Set<RealWork>())

interface Worker {
  resolvingModules?: Set<unknown>
  evaluatedModules?: { idToModuleMap: Map<string, { promise?: unknown; evaluated?: boolean }> }
}

/** Tells whether a case that is doing nothing may be waiting for a file, a database or an import. */
export class RealWork {
  /** Each with how much it had read when the case last wrote to it. */
  private readonly asked = new Map<Socket, number>()

  constructor(readonly inCase: () => boolean) {
    watchers.add(this)
    patch<Socket, unknown[]>(Socket.prototype, 'write', (socket, args, original) => {
      for (const { asked, inCase } of watchers) {
        const isClient = !Reflect.get(socket, 'server') && Reflect.get(socket, 'fd') === undefined
        if (isClient && inCase()) asked.set(socket, socket.bytesRead)
      }
      return original(...args)
    })
  }

  get underWay(): boolean {
    const worker = (globalThis as { __vitest_worker__?: Worker }).__vitest_worker__
    const modules = [...(worker?.evaluatedModules?.idToModuleMap.values() ?? [])]
    return (
      [...this.asked].some(([socket, read]) => !socket.destroyed && socket.bytesRead === read) ||
      process.getActiveResourcesInfo().some((name) => /Req|Connect/.test(name)) ||
      Boolean(worker?.resolvingModules?.size) ||
      modules.some(({ promise, evaluated }) => promise && !evaluated)
    )
  }

  stop(): void {
    watchers.delete(this)
  }
}
