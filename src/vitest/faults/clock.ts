import { type AsyncHook, createHook } from 'node:async_hooks'
import { now } from '../../replay/timers.js'
import { putTimeAhead } from './time-ahead.js'

/** Node's own fields, which `refresh()` reads. */
export type Timer = NodeJS.Timeout & {
  _idleTimeout: number
  _idleStart: number | null
  _destroyed: boolean
}

interface Armed {
  /** Node's note of when it was armed, which changes when it repeats or is refreshed. */
  start: number | null
  /** By the case's clock. */
  at: number
}

export interface NextTimer {
  delayMs: number
  /** Those of all the timers that are waiting, this one included. */
  allDelays: number[]
  /** Moves the case's clock on to it. */
  skipTo(): void
}

/** The SDKs' default time-out. Nobody waits for that, so it counts as none. */
const horizonMs = 600_000
/** A delay that has been skipped this often is a heartbeat's. */
const heartbeats = 100

/**
 * Sees every timer that a case sets, by whatever API, and can make the next one fire now. Timers
 * keep their order, so a back-off or a time-out does what it would have done, without the wait.
 */
export class CaseClock {
  /** Grows whenever the case starts anything asynchronous. */
  activity = 0
  /** It has started a process or a thread, whose timers cannot be seen. */
  spawned = false
  private skippedMs = 0
  /** By delay. */
  private readonly skips = new Map<number, number>()
  private readonly timers = new Map<Timer, Armed>()
  private readonly hook: AsyncHook
  private putTimeBack?: () => void

  constructor(private readonly inCase: () => boolean) {
    this.hook = createHook({
      init: (_id, type, _trigger, resource) => {
        if (!inCase()) return
        this.activity++
        this.spawned ||= type === 'PROCESSWRAP' || type === 'WORKER'
        if (type === 'Timeout') this.timers.set(resource as Timer, { start: null, at: this.time })
      },
    }).enable()
  }

  private get time(): number {
    return now() + this.skippedMs
  }

  /** While the app is `blocked`, a heartbeat slows down, or a time-out would be thousands of skips away. */
  next(blocked: boolean): NextTimer | undefined {
    if (this.skippedMs >= 6 * horizonMs) return undefined
    const skipsOf = ({ _idleTimeout }: Timer): number => this.skips.get(_idleTimeout) ?? 0
    const waiting: { timer: Timer; armed: Armed; due: number }[] = []
    for (const [timer, armed] of this.timers) {
      if (timer._destroyed) this.timers.delete(timer)
      if (timer._destroyed || timer._idleTimeout >= horizonMs) continue
      if (armed.start !== null && armed.start !== timer._idleStart) armed.at = this.time
      armed.start = timer._idleStart
      const slowedMs = blocked && skipsOf(timer) >= heartbeats ? this.skippedMs / 10 : 0
      waiting.push({ timer, armed, due: armed.at + Math.max(timer._idleTimeout, slowedMs) })
    }
    const [first] = waiting.sort((a, b) => a.due - b.due)
    if (!first) return undefined
    const { timer, armed, due } = first
    const delayMs = timer._idleTimeout
    const skipTo = (): void => {
      this.skippedMs += Math.max(0, due - this.time)
      this.putTimeBack ??= putTimeAhead(() => (this.inCase() ? this.skippedMs : 0))
      this.activity++
      this.skips.set(delayMs, skipsOf(timer) + 1)
      timer._idleTimeout = 1
      timer.refresh()
      timer._idleTimeout = delayMs
      armed.start = timer._idleStart
    }
    return { delayMs, allDelays: waiting.map(({ timer }) => timer._idleTimeout), skipTo }
  }

  stop(): void {
    this.hook.disable()
    this.putTimeBack?.()
  }
}
