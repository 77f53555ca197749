import type { Reporter, TestProject, Vitest } from 'vitest/node'

/** By then Vitest has started its first worker, and waits for it. */
const delayMs = 30

/** For work that is done again when it is needed, and says then what is wrong. */
export function whileWorkerStarts(work: () => Promise<unknown> | undefined): void {
  setTimeout(() => work()?.catch(() => {}), delayMs).unref()
}

/** Has Vite transform the setup file while the first worker starts, which would else wait for it. */
export function warmUp(vitest: Vitest, project: TestProject, file: string): void {
  if (project.config.environment !== 'node') return
  ;(vitest.config.reporters as Reporter[]).push({
    onTestRunStart(specifications) {
      if (specifications.some((one) => one.project === project))
        whileWorkerStarts(() => project.vite.environments.ssr?.transformRequest(file))
    },
  })
}
