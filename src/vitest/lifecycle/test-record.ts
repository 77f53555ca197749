import type { RunRecord, TestRecord } from '../../report/results/results.js'
import { singleton } from '../../run/scope.js'

const madeTogether = 64
const made = Symbol.for('frozen-eval.runs')

type Held = TestRecord & { [made]: RunRecord[] }

const waiting = singleton('waiting-runs', (): { to: Held; make: () => RunRecord }[] => [])

function makeAll(): void {
  for (const { to, make } of waiting.splice(0)) {
    try {
      to[made].push(make())
    } catch (error) {
      // Its test is over, and the one that is running is not to blame. This fails the run.
      void Promise.reject(error)
    }
  }
}

const runs: PropertyDescriptor = {
  enumerable: true,
  get(this: Held) {
    if (waiting.length > 0) makeAll()
    return this[made]
  },
}

/**
 * A record whose runs are made when any record's are read, which Vitest does as it sends results.
 * One after another they take a third of the time that they do between tests.
 */
export function newRecord(): TestRecord {
  return Object.defineProperty({ [made]: [] }, 'runs', runs) as unknown as Held
}

export function addRun(to: TestRecord, make: () => RunRecord): void {
  if (waiting.push({ to: to as Held, make }) >= madeTogether) makeAll()
}
