import { slot } from '../../run/slot.js'
import { clearTimeout, setTimeout } from '../timers.js'
import { registry } from './active.js'
import type { Session } from './session.js'

const waiting = slot<Session, (problem: Error) => void>('give-up')
const idle = slot<Session, ReturnType<typeof setTimeout>>('idle-after-miss')

/** How long an app may take to notice that its connection was cut. */
const noticeMs = 1000

/** Longer than most pauses before a retry. */
const idleMs = 5000

/** Runs a session's function, and stops waiting for it after a problem that it did not notice. */
export function unlessStuck<T>(session: Session, run: () => T): Promise<Awaited<T>> {
  return new Promise((resolve, reject) => {
    waiting.set(session, reject)
    Promise.resolve(run()).then(resolve, reject)
  })
}

/** For a problem that cannot be thrown at the app, which may wait for its answer for ever. */
export function giveUpSoon(session: Session, problem: Error): void {
  const timer = setTimeout(() => giveUp(session, problem), noticeMs)
  session.onClose(() => clearTimeout(timer))
}

/** Some frameworks swallow a miss and then wait for ever. The run has failed already. */
export function giveUpIfIdle(session: Session, miss: Error): void {
  const { log, outcome } = session
  const activity = (): number => log.entries.length + outcome.problems.length
  const seen = activity()
  clearTimeout(idle.get(session))
  if (!idle.get(session)) session.onClose(() => clearTimeout(idle.get(session)))
  const check = (): void => {
    if (activity() === seen && log.pending.size === 0) giveUp(session, miss)
    else giveUpIfIdle(session, miss)
  }
  idle.set(session, setTimeout(check, idleMs))
}

function giveUp(session: Session, problem: Error): void {
  const reject = waiting.get(session)
  session.outcome.givenUp = true
  if (reject) reject(problem)
  else registry.endTest?.(session, problem)
}
