import { rmSync } from 'node:fs'
import type { Reporter, SerializedError, TestModule, TestRunEndReason, Vitest } from 'vitest/node'
import { type Results, resultsFormat, resultsVersion } from '../../report/results/results.js'
import { checkedOut, uncommitted } from '../../report/results/stale.js'
import { unusedCassettes } from '../../report/results/unused.js'
import { resultsFile, writeResults } from '../../report/results/write.js'
import { summaryOf } from '../../report/views/summary.js'
import { messageOf } from '../../run/error.js'
import { cleaner, collect, messagesOf } from './collect.js'
import { modulesEditedSince } from './edited-modules.js'
import { foldOutput } from './fold-output.js'
import { type Misses, missesIn } from './misses.js'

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

  static is(reporter: unknown): boolean {
    return (reporter as Partial<ResultsReporter> | undefined)?.frozenEval === true
  }

  onInit(vitest: Vitest): void {
    this.vitest = vitest
    const { reporters = [] } = vitest as unknown as { reporters?: Reporter[] }
    foldOutput(reporters, (modules) => this.missesOf(modules).groups)
  }

  // If this run dies, the gate must find no results, and not the last run's.
  onTestRunStart(): void {
    this.misses = undefined
    this.beganAt = undefined
    this.commit = undefined
    this.tryTo(() => rmSync(resultsFile(this.vitest.config.root), { force: true }))
  }

  onTestModuleQueued(): void {
    this.beganAt ??= Date.now() + 1
  }

  // From here on this process mostly waits, so asking git holds nothing up.
  onTestCaseReady(): void {
    this.commit ??= checkedOut(this.vitest.config.root)
  }

  async onTestRunEnd(
    modules: readonly TestModule[],
    unhandled: readonly SerializedError[],
    reason: TestRunEndReason,
  ): Promise<void> {
    const { root } = this.vitest.config
    const commit = await (this.commit ?? checkedOut(root))
    const edits =
      commit === undefined
        ? undefined
        : uncommitted(root, commit, modulesEditedSince(this.vitest, this.beganAt ?? Date.now()))
    const clean = cleaner()
    const interrupted = reason === 'interrupted' ? ['The run was interrupted.'] : []
    const { ids, ...collected } = collect(modules, root, clean)
    const { groups, total } = this.missesOf(modules)
    const misses = groups.map(({ message, tests }) => ({
      message: clean(message),
      tests: tests.map((test) => ids.get(test) as string),
    }))
    const complete = reason !== 'interrupted' && (await this.ranEverything(modules))
    const results: Results = {
      format: resultsFormat,
      version: resultsVersion,
      createdAt: new Date().toISOString(),
      commit,
      edits: await edits,
      complete,
      errors: [...interrupted, ...messagesOf(unhandled, clean)],
      ...collected,
      ...(misses.length > 0 && { misses }),
    }
    this.tryTo(() => writeResults(root, results))
    const summary =
      summaryOf(results, unusedCassettes(results, root), root) + (total ? `\n ${total}\n` : '')
    if (summary) this.vitest.logger[this.stdoutIsForPeople() ? 'log' : 'error'](summary)
  }

  private missesOf(modules: readonly TestModule[]): Misses {
    const pattern = this.vitest.getGlobalTestNamePattern()?.source
    this.misses ??= missesIn(modules, this.vitest.config.root, pattern)
    return this.misses
  }

  private async ranEverything(modules: readonly TestModule[]): Promise<boolean> {
    const { config } = this.vitest
    const filtered = [config.project, config.tagsFilter, config.cliExclude].some(
      (list) => list?.length,
    )
    if (filtered || config.shard || this.vitest.getGlobalTestNamePattern()) return false
    return modules.length >= (await this.vitest.globTestSpecifications()).length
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
