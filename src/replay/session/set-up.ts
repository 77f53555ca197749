// The calls of the modules, hooks and fixtures that have run in this process, in a mode that may write.
import { singleton } from '../../run/scope.js'
import type { Entry } from './log.js'
import type { Session } from './session.js'

const logs = singleton('set-up-calls', (): Entry[][] => [])

export function noteSetUp({ policy, log }: Session): void {
  if (policy.records !== 'never') logs.push(log.entries)
}

export const hasSetUp = (): boolean => logs.length > 0

export const setUpCalls = (): Entry[] => logs.flat()
