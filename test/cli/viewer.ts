import { onTestFinished, vi } from 'vitest'

/** Starts `frozen-eval view` in a project, until the test ends. */
export async function viewer(repo, args = []) {
  const running = repo.cli(['view', ...args])
  onTestFinished(() => void running.child.kill())
  const address = await vi.waitFor(
    () => new URL(/http\S+/.exec(running.seen.output)?.[0] ?? running.seen.output),
    { timeout: 30_000 },
  )
  return { address, running }
}
