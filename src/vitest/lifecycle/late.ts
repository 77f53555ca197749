import { registry } from '../../replay/session/active.js'
import { nextTask, pause } from '../../replay/timers.js'

/**
 * The first problem that no test was left to fail with, which its file must. It lets the event loop
 * turn first, or a call that the last test did not await would be refused only after the file passed.
 */
export async function lateProblem(): Promise<Error | undefined> {
  await nextTask()
  await pause(1)
  return registry.late.splice(0)[0]
}
