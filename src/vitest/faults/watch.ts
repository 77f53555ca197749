import type { FaultCase } from '../../replay/calls/faults/fault-case.js'
import { nextTask, now, pause, within } from '../../replay/timers.js'
import { currentScope } from '../../run/scope.js'
import { CaseClock, type NextTimer } from './clock.js'
import { RealWork } from './real-work.js'

/** `stuck`: nothing is left that could wake it. `slow`: it used up its share of the test's time. */
export type Ending = 'ended' | 'stuck' | 'slow'

/** How long a case must have done nothing before its next timer is skipped to, or it is given up. */
const quietMs = { skip: 8, doubt: 250, long: 1000, child: 3000 }
/** A longer timer is more likely a deadline for work that cannot be seen from here than a back-off. */
const backOffMs = 10_000

/** Follows a running case, and spares it the waits in which nothing can happen. */
export class CaseWatch {
  private readonly clock: CaseClock
  private readonly work: RealWork

  constructor(
    private readonly one: FaultCase,
    private readonly cancelled: () => boolean,
    private readonly deadlines: number[],
  ) {
    const inCase = (): boolean => {
      const scope = currentScope()
      return scope?.recorder === one.session && !scope.direct
    }
    this.clock = new CaseClock(inCase)
    this.work = new RealWork(inCase)
  }

  /** A call that is being recorded takes the time that it takes. */
  private get sending(): boolean {
    return [...this.one.session.log.pending.keys()].some(({ source }) => source !== 'mocked')
  }

  /** `limitMs` gives how long the case may take, apart from the calls that it really sends. */
  async until(end: Promise<unknown>, limitMs: () => number): Promise<Ending> {
    let [seen, quietSince, last, spentMs] = [-1, now(), now(), 0]
    while (!(await within(2, end))) {
      const { sending } = this
      if (!sending) spentMs += now() - last
      last = now()
      if (this.cancelled()) return 'slow'
      if (sending || seen !== this.clock.activity) [seen, quietSince] = [this.clock.activity, last]
      if (spentMs > limitMs()) return 'slow'
      const quiet = last - quietSince
      const next = this.clock.next(this.one.hanging)
      if (quiet < quietMs.skip || quiet < this.patienceMs(next)) continue
      if (!next) return 'stuck'
      next.skipTo()
    }
    return 'ended'
  }

  /** How long the case must do nothing before it is taken to wait for `next`, or for nothing. */
  private patienceMs(next: NextTimer | undefined): number {
    const [{ hanging }, { underWay }] = [this.one, this.work]
    if (this.clock.spawned) return next ? quietMs.child : Number.POSITIVE_INFINITY
    // With only deadlines set and no call hanging, it is waiting for work, which may be out of sight.
    if (!next || (!hanging && next.allDelays.every((delayMs) => this.isDeadline(delayMs))))
      return underWay ? Number.POSITIVE_INFINITY : hanging ? quietMs.doubt : quietMs.long
    if (underWay) return hanging ? quietMs.doubt : quietMs.long
    return hanging || next.delayMs <= backOffMs ? 0 : quietMs.doubt
  }

  /** Near enough, since a deadline is often what is left of a budget. */
  private isDeadline(delayMs: number): boolean {
    return this.deadlines.some((ms) => Math.abs(ms - delayMs) <= ms / 10)
  }

  /** Lets what the app left running get as far as it can without a timer. */
  async drain(limitMs: number): Promise<void> {
    const deadline = now() + limitMs
    for (let idle = 0; idle < 3 && now() < deadline && !this.cancelled(); ) {
      const seen = this.clock.activity
      await (this.sending ? pause(5) : nextTask())
      idle = this.sending || seen !== this.clock.activity ? 0 : idle + 1
    }
  }

  stop(): void {
    this.clock.stop()
    this.work.stop()
  }
}
