import { type Test, titlesOf } from '../lifecycle/task.js'

interface Expect {
  getState(): {
    assertionCalls?: number
    snapshotState?: { _counters?: Map<string, number>; _updateSnapshot?: string }
  }
  setState(state: object): void
}

/**
 * Vitest counts a test's assertions and snapshots as if its function ran once. This sets them up
 * for another run, and returns the way back, which gives that run's failed soft assertions.
 */
export function expectAfresh(test: Test, timedOut: () => boolean): () => string[] {
  const shared = Reflect.get(globalThis, Symbol.for('expect-global')) as Expect | undefined
  const own = (test.context as { _local?: boolean })._local ? test.context.expect : undefined
  const counts = [shared, own as Expect | undefined].map(
    (expect) => [expect, expect?.getState().assertionCalls] as const,
  )
  const snapshots = shared?.getState().snapshotState
  const name = titlesOf(test).join(' > ')
  for (const key of snapshots?._counters?.keys() ?? [])
    if (key === name || key.startsWith(`${name} > `)) snapshots?._counters?.delete(key)
  // A snapshot is the clean run's, under -u too. Concurrent tests share the setting.
  const update = test.concurrent ? undefined : snapshots?._updateSnapshot
  if (snapshots && update) snapshots._updateSnapshot = 'none'
  const { result } = test
  const earlier = result?.errors?.length ?? 0

  return () => {
    for (const [expect, assertionCalls] of counts) expect?.setState({ assertionCalls })
    if (snapshots && update) snapshots._updateSnapshot = update
    // The time-out's own error must stay where Vitest put it.
    if (timedOut()) return []
    const failed = result?.errors?.splice(earlier) ?? []
    if (result && failed.length > 0) result.state = 'run'
    return failed.map(({ message }) => message)
  }
}
