import type { RunnerTestCase, RunnerTestSuite } from 'vitest'
import { now, pause } from '../../replay/timers.js'
import { FrozenEvalError } from '../../run/error.js'

// Types alone come from Vitest here: the main entry must load without it.
export type Test = RunnerTestCase
export type Suite = RunnerTestSuite

/** The suites' titles, then the task's own. A file has none. */
export function titlesOf(task: Test | Suite): string[] {
  if ('filepath' in task) return []
  return [...(task.suite ? titlesOf(task.suite) : []), task.name]
}

export function isContext(value: unknown): value is Test['context'] {
  return typeof value === 'function' && (value as { task?: Test }).task?.type === 'test'
}

/** Hooks get their suite as the last argument. */
export function isSuite(value: unknown): value is Suite {
  const task = value as Partial<Suite> | null | undefined
  return task?.type === 'suite' && Array.isArray(task.tasks) && task.file !== undefined
}

/** What Vitest takes to be running. Under concurrent tests it is often another test. */
export function presumedTask(): Test | Suite | undefined {
  return (globalThis as { __vitest_worker__?: { current?: Test | Suite } }).__vitest_worker__
    ?.current
}

/**
 * The test file that a setup file is running for. Vitest names it only once its own process has
 * answered, which under `viteModuleRunner: false` may be after the setup file has begun.
 */
export async function loadingFile(): Promise<Suite> {
  const deadline = now() + 30_000
  while (!presumedTask() && now() < deadline) await pause(1)
  const file = presumedTask()?.file
  if (file) return file
  throw new FrozenEvalError(
    'usage',
    "Vitest did not say which test file is loading. A custom runner must extend Vitest's TestRunner.",
  )
}

export function testsIn(suite: Suite): Test[] {
  return suite.tasks.flatMap((task) => (task.type === 'suite' ? testsIn(task) : [task as Test]))
}

/** Whether the test has called `skip()`. Vitest then reports it as skipped, whatever it throws. */
export function isSkipping({ result }: Test): boolean {
  return result?.state === 'skip' || (result as { pending?: boolean } | undefined)?.pending === true
}

/** Ends a test's function with this error. Vitest stops waiting once the test's signal tells of an abort. */
export function stopWaiting({ context: { signal } }: Test, error: Error): void {
  Object.defineProperties(signal, {
    aborted: { value: true, configurable: true },
    reason: { value: error, configurable: true },
  })
  signal.dispatchEvent(abortEvent())
}

/** Of the signal's own class, since jsdom replaces the global `Event`. */
function abortEvent(): Event {
  let Class = Event
  const controller = new AbortController()
  controller.signal.addEventListener('abort', ({ constructor: own }) => {
    Class = own as typeof Event
  })
  controller.abort()
  return new Class('abort')
}
