import { createHook } from 'node:async_hooks'
import { currentScope, type Recorder } from '../../run/scope.js'
import type { Timer } from './clock.js'

/**
 * A timer alone does not show whether the app is sleeping on it or racing it against other work.
 * The clean run does: one that was set and never went off is a deadline.
 */
export class Deadlines {
  private readonly unfired = new Map<number, { delayMs: number; recorder: Recorder }>()
  private readonly hook = createHook({
    init: (id, type, _trigger, timer) => {
      const scope = type === 'Timeout' ? currentScope() : undefined
      if (!scope || scope.direct) return
      this.unfired.set(id, { delayMs: (timer as Timer)._idleTimeout, recorder: scope.recorder })
    },
    before: (id) => void this.unfired.delete(id),
  }).enable()

  stop(): void {
    this.hook.disable()
  }

  delaysOf(clean: Recorder): number[] {
    const own = [...this.unfired.values()].filter(({ recorder }) => recorder === clean)
    return [...new Set(own.map(({ delayMs }) => delayMs))]
  }
}
