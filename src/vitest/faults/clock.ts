import { type AsyncHook, createHook } from 'node:async_hooks'
import { now } from '../../replay/timers.js'

/** Node's own fields, which `refresh()` reads. */
type Timer = NodeJS.Timeout & {
  _idleTimeout: number
  _idleStart: number | null
  _repeat: number | null
  _destroyed: boolean
}

interface Armed {
  /** Node's note of when it was armed, which changes when it repeats or is refreshed. */
  start: number | null
  /** By the case's clock. */
  at: number
  skips: number
}

export interface NextTimer {
  delayMs: number
  /** Moves the case's clock on to it. Absent for an interval that is plainly just a heartbeat. */
  skipTo?(): void
}

/** The SDKs' default time-out. Nobody waits for that, so it counts as none. */
const horizonMs = 600_000
const heartbeats = 10

/**
 * Sees every timer that a case sets, by whatever API, and can make the next one fire now. Timers
 * keep their order, so a back-off or a time-out does what it would have done, without the wait.
 */
export class CaseClock {
  /** Grows whenever the case starts anything asynchronous. */
  activity = 0
  private skippedMs = 0
  private readonly timers = new Map<Timer, Armed>()
  private readonly hook: AsyncHook

  constructor(inCase: () => boolean) {
    this.hook = createHook({
      init: (_id, type, _trigger, resource) => {
        if (!inCase()) return
        this.activity++
        if (type === 'Timeout')
          this.timers.set(resource as Timer, { start: null, at: this.time, skips: 0 })
      },
    }).enable()
  }

  private get time(): number {
    return now() + this.skippedMs
  }

  next(): NextTimer | undefined {
    let first: { timer: Timer; armed: Armed; due: number } | undefined
    let beat: NextTimer | undefined
    for (const [timer, armed] of this.timers) {
      if (timer._destroyed) this.timers.delete(timer)
      if (timer._destroyed || timer._idleTimeout >= horizonMs) continue
      if (armed.start !== null && armed.start !== timer._idleStart) armed.at = this.time
      armed.start = timer._idleStart
      const due = armed.at + timer._idleTimeout
      if (armed.skips >= heartbeats) beat = { delayMs: timer._idleTimeout }
      else if (!first || due < first.due) first = { timer, armed, due }
    }
    if (!first || this.skippedMs >= 6 * horizonMs) return beat
    const { timer, armed, due } = first
    const delayMs = timer._idleTimeout
    const skipTo = (): void => {
      this.skippedMs += Math.max(0, due - this.time)
      this.activity++
      if (timer._repeat) armed.skips++
      timer._idleTimeout = 1
      timer.refresh()
      timer._idleTimeout = delayMs
      armed.start = timer._idleStart
    }
    return { delayMs, skipTo }
  }

  stop(): void {
    this.hook.disable()
  }
}
