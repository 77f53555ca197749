import { slot } from '../../run/slot.js'
import { clearTimeout, setTimeout } from '../timers.js'
import type { Session } from './session.js'

const waiting = slot<Session, (problem: Error) => void>('give-up')

/** How long an app may take to notice that its connection was cut. */
const noticeMs = 1000

/** Runs a session's function, and stops waiting for it after a problem that it did not notice. */
export function unlessStuck<T>(session: Session, run: () => T): Promise<Awaited<T>> {
  return new Promise((resolve, reject) => {
    waiting.set(session, reject)
    Promise.resolve(run()).then(resolve, reject)
  })
}

/** For a problem that cannot be thrown at the app, which may wait for its answer for ever. */
export function giveUpSoon(session: Session, problem: Error): void {
  const timer = setTimeout(() => waiting.get(session)?.(problem), noticeMs)
  session.onClose(() => clearTimeout(timer))
}
