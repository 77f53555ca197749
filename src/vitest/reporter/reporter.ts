import { rmSync } from 'node:fs'
import type { Reporter, SerializedError, TestModule, TestRunEndReason, Vitest } from 'vitest/node'
import { resultsFile } from '../../report/results/places.js'
import { messageOf } from '../../run/error.js'
import { whileWorkerLoads } from '../warm-up.js'
import { foldOutput } from './fold-output.js'
import { type Datasets, followDatasets } from './follow-datasets.js'
import type { Misses } from './misses.js'

type RunEnd = typeof import('./run-end.js')

const forPeople = /^(?:default|verbose|dot|tree|agent|minimal)$/
const forPrograms = /^(?:json|junit|tap|tap-flat)$/

/** Writes the results and prints the summary, beside the user's own reporters. */
export class ResultsReporter implements Reporter {
  readonly frozenEval = true
  private vitest!: Vitest
  /** Of the run that has ended. Vitest's own reporters may ask before this one is told. */
  private misses?: Misses
  /** When the first test file began to load, which is after the global setup. */
  private beganAt?: number
  private commit?: Promise<string | undefined>
  /** Most of the reporter's code, which no worker should wait for. */
  private end?: RunEnd
  private datasets?: Datasets

  static is(reporter: unknown): boolean {
    return (reporter as Partial<ResultsReporter> | undefined)?.frozenEval === true
  }

  onInit(vitest: Vitest): void {
    this.vitest = vitest
    if (vitest.config.watch) this.datasets = followDatasets(vitest)
    const { reporters = [] } = vitest as unknown as { reporters?: Reporter[] }
    foldOutput(reporters, (modules) =>
      this.end
        ? this.missesOf(this.end, modules).groups
        : this.load().then((end) => this.missesOf(end, modules).groups),
    )
  }

  // If this run dies, the gate must find no results, and not the last run's.
  onTestRunStart(): void {
    this.misses = undefined
    this.beganAt = undefined
    this.commit = undefined
    this.tryTo(() => rmSync(resultsFile(this.vitest.config.root), { force: true }))
    whileWorkerLoads(() => this.checkedOut())
  }

  onTestModuleQueued(module: TestModule): void {
    this.datasets?.begin(module)
    this.beganAt ??= Date.now() + 1
  }

  async onTestRunEnd(
    modules: readonly TestModule[],
    unhandled: readonly SerializedError[],
    reason: TestRunEndReason,
  ): Promise<void> {
    const { root } = this.vitest.config
    this.datasets?.end(modules)
    const end = await this.load()
    const { results, summary } = await end.resultsOf(this.vitest, {
      modules,
      unhandled,
      reason,
      misses: this.missesOf(end, modules),
      beganAt: this.beganAt ?? Date.now(),
      commit: await this.checkedOut(),
    })
    this.tryTo(() => end.writeResults(root, results))
    if (summary) this.vitest.logger[this.stdoutIsForPeople() ? 'log' : 'error'](summary)
  }

  private async load(): Promise<RunEnd> {
    this.end ??= await import('./run-end.js')
    return this.end
  }

  private checkedOut(): Promise<string | undefined> {
    this.commit ??= this.load().then((end) => end.checkedOut(this.vitest.config.root))
    return this.commit
  }

  private missesOf({ missesIn }: RunEnd, modules: readonly TestModule[]): Misses {
    const pattern = this.vitest.getGlobalTestNamePattern()?.source
    this.misses ??= missesIn(modules, this.vitest.config.root, pattern)
    return this.misses
  }

  private stdoutIsForPeople(): boolean {
    const { reporters, outputFile } = this.vitest.config
    const named = (reporters as unknown[]).filter(Array.isArray) as [
      string,
      { outputFile?: string }?,
    ][]
    const writesFile = (name: string, own?: string): boolean =>
      !name.startsWith('tap') &&
      Boolean(
        own ??
          (typeof outputFile === 'object'
            ? (outputFile as Record<string, string>)[name]
            : outputFile),
      )
    return (
      named.some(([name]) => forPeople.test(name)) &&
      !named.some(
        ([name, options]) => forPrograms.test(name) && !writesFile(name, options?.outputFile),
      )
    )
  }

  // A read-only checkout must not fail a run whose tests passed.
  private tryTo(write: () => void): void {
    try {
      write()
    } catch (error) {
      this.vitest.logger.error(`frozen-eval: the results were not written: ${messageOf(error)}`)
    }
  }
}
