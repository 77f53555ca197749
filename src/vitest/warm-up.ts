import type { Reporter, TestProject, Vitest } from 'vitest/node'

/** By then the worker has what it asked for, and this process waits for it. */
const delayMs = 25

/** For work that is done again when it is needed, and says then what is wrong. */
export function whileWorkerLoads(work: () => Promise<unknown> | undefined): void {
  setTimeout(() => work()?.catch(() => {}), delayMs).unref()
}

/**
 * Has Vite transform the setup file while the first worker starts, and that worker's test file
 * while the setup file loads. The worker would else wait for each.
 */
export function warmUp(vitest: Vitest, project: TestProject, setup: string): void {
  // Vitest 5 knows a file that was transformed here by another URL, and would not run it again.
  if (project.config.environment !== 'node' || project.config.isolate === false) return
  const transform = (file: string): void =>
    whileWorkerLoads(() => project.vite.environments.ssr?.transformRequest(file))
  // A setup file of the user's may write what the test file lists with import.meta.glob.
  const alone = project.config.setupFiles.length === 1
  let first = false
  ;(vitest.config.reporters as Reporter[]).push({
    onTestRunStart(specifications) {
      first = alone
      if (specifications.some((one) => one.project === project)) transform(setup)
    },
    onTestModuleQueued(module) {
      if (!first || module.project !== project || vitest.config.mergeReports) return
      first = false
      transform(module.moduleId)
    },
  })
}
