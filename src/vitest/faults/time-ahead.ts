import { performance } from 'node:perf_hooks'
import { RealDate } from '../../replay/timers.js'
import { patch } from '../../replay/transports/patch.js'
import { singleton } from '../../run/scope.js'

/** Each gives how far the calling code's time is ahead, which is 0 outside its own case. */
const leads = singleton('time-ahead', () => new Set<() => number>())

const aheadMs = (): number => [...leads].reduce((sum, lead) => sum + lead(), 0)

const DateAhead = new Proxy(RealDate, {
  construct: (target, args, kind) =>
    Reflect.construct(target, args.length > 0 ? args : [RealDate.now()], kind),
})

/**
 * Makes the clocks agree with a case's skipped timers, or an app that measures a wait would find
 * that it took no time. Returns the way back. A fake `Date` is the test's own, and stays as it is.
 */
export function putTimeAhead(lead: () => number): () => void {
  const shift = (target: object, name: string, by: (ms: number) => number): void =>
    patch(target, name, (_self, _args, original) => (original() as number) + by(aheadMs()))
  shift(RealDate, 'now', Math.ceil)
  shift(performance, 'now', (ms) => ms)
  // Matching takes a time for the app's own only if it is within the life of the process.
  shift(process, 'uptime', (ms) => ms / 1000)
  if (globalThis.Date === RealDate) globalThis.Date = DateAhead
  leads.add(lead)
  return () => {
    leads.delete(lead)
    if (leads.size === 0 && globalThis.Date === DateAhead) globalThis.Date = RealDate
  }
}
