import { performance } from 'node:perf_hooks'
import timers from 'node:timers'

// Taken at load, so that a replay goes on under vi.useFakeTimers().
export const { setTimeout, clearTimeout, setImmediate } = timers
export const RealDate = Date

// From the prototype, since a fault's case puts the object's own method ahead.
export const now: () => number = Object.getPrototypeOf(performance).now.bind(performance)

const { timeOrigin } = performance

export function todayMs(): number {
  return Math.floor(timeOrigin + now())
}

export function today(): Date {
  return new RealDate(todayMs())
}

export function nextTask(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve))
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms))
}

/** Whether the promise settled in time. */
export function within(ms: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false)
    const settled = (): void => {
      clearTimeout(timer)
      resolve(true)
    }
    promise.then(settled, settled)
  })
}
