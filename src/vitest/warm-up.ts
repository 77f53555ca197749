import type { Reporter, TestProject, Vitest } from 'vitest/node'

/** By then Vitest has started its first worker, and waits for it. */
const delayMs = 30

/** Has Vite transform the setup file while the first worker starts, which would else wait for it. */
export function warmUp(vitest: Vitest, project: TestProject, file: string): void {
  if (project.config.environment !== 'node') return
  // If it fails, the worker's own request says why.
  const transform = (): unknown =>
    project.vite.environments.ssr?.transformRequest(file).catch(() => {})
  ;(vitest.config.reporters as Reporter[]).push({
    onTestRunStart(specifications) {
      if (specifications.some((one) => one.project === project))
        setTimeout(transform, delayMs).unref()
    },
  })
}
