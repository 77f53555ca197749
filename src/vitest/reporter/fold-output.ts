import colors from 'picocolors'
import type { TestCase, TestModule } from 'vitest/node'
import { foldLogs, type Logger } from './fold-logs.js'
import type { MissGroup } from './misses.js'
import { failuresListed, refusalsIn } from './refusals.js'
import { failedIn, noteOf } from './sent.js'

/** What Vitest's terminal reporters offer their subclasses. */
interface Terminal extends Logger {
  verbose?: boolean
  printTestModule?(module: TestModule): void
  printTestCase?(state: string, test: TestCase): void
}

type Groups = (modules: readonly TestModule[]) => MissGroup[] | Promise<MissGroup[]>

interface TaskResult {
  errors?: Error[]
  /** Vitest 5 prints the errors of these, where it has any. */
  attempts?: unknown[]
}

/**
 * Vitest prints two lines and a message for each failed test, and has no option to print fewer. So
 * its reporters for people are wrapped. No test's state changes, and reporters for programs see all.
 */
export function foldOutput(reporters: readonly Terminal[], groups: Groups): void {
  for (const reporter of reporters) {
    if (reporter.printTestCase || reporter.constructor?.name === 'GithubActionsReporter')
      foldErrors(reporter, groups)
    if (reporter.verbose) continue
    foldList(reporter)
    if (reporter.printTestCase) foldLogs(reporter)
  }
}

/** While the reporter prints, each cause is the error of its first test, and the others have none. */
function foldErrors(reporter: Terminal, groups: Groups): void {
  const print = reporter.onTestRunEnd?.bind(reporter)
  if (!print) return
  reporter.onTestRunEnd = (modules, ...rest) => {
    const printFolded = (missed: MissGroup[]): unknown => {
      const failed = modules.flatMap(failedIn)
      const undo = [...missed, ...refusalsIn(failed)]
        .filter(({ tests }) => tests.length > 1)
        .flatMap(({ tests, message }) =>
          tests.map((test, i) => showAs(test, i === 0 ? message : undefined)),
        )
      try {
        return print(modules, ...rest)
      } finally {
        for (const restore of undo) restore()
      }
    }
    // With no wait if it can, so that the reporters print in their own order.
    const missed = groups(modules)
    return (Array.isArray(missed) ? printFolded(missed) : missed.then(printFolded)) as undefined
  }
}

function showAs(test: TestCase, message: string | undefined): () => void {
  const { result } = (test as unknown as { task: { result: TaskResult } }).task
  const { errors, attempts } = result
  const [first] = errors ?? []
  const frames = first?.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? []
  const name = 'FrozenEvalError'
  result.errors =
    message === undefined
      ? []
      : [{ name, message, stack: [`${name}: ${message}`, ...frames].join('\n') }]
  result.attempts = undefined
  return () => void Object.assign(result, { errors, attempts })
}

/** Leaves out of a file's list the rows that the table sums up, and the many tests of one cause. */
function foldList(reporter: Terminal): void {
  const printModule = reporter.printTestModule?.bind(reporter)
  const printTest = reporter.printTestCase?.bind(reporter)
  if (!printModule || !printTest) return
  let folded = new Set<TestCase>()
  reporter.printTestModule = (module) => {
    const failed = failedIn(module)
    const folds = [
      { tests: failed.filter(noteOf), why: 'made a call that has no recording' },
      ...refusalsIn(failed).map(({ tests }) => ({ tests, why: 'failed for one cause' })),
    ].filter(({ tests }) => tests.length > failuresListed)
    folded = new Set(folds.flatMap(({ tests }) => tests))
    printModule(module)
    for (const { tests, why } of folds)
      reporter.log?.(colors.red(`     × ${tests.length} tests ${why}`))
  }
  reporter.printTestCase = (state, test) => {
    const failed = test.result().state === 'failed'
    const hidden = failed ? folded.has(test) : folded.size > 0 || 'frozenEvalSuite' in test.meta()
    if (!hidden) printTest(state, test)
  }
}
