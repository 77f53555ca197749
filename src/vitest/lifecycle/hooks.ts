import type * as Vitest from 'vitest'
import { reading } from '../../dataset/reading.js'
import { projectOptions, resetProject } from '../../replay/options/configure.js'
import { chooseMode } from '../../replay/options/mode.js'
import { installPlaceholderKeys } from '../../replay/options/placeholder-keys.js'
import { policyOf } from '../../replay/options/policy.js'
import { registry } from '../../replay/session/active.js'
import { Barrier, blockedByOption } from '../../replay/session/barrier.js'
import { FrozenEvalError } from '../../run/error.js'
import { testWarnings } from '../../run/test-warning.js'
import type { Provided } from '../hermetic/provided.js'
import { prepareSharedWorker } from '../suite/concurrency.js'
import { attach } from './attach.js'
import { Attempt, attemptOf, attempts } from './attempt.js'
import { surroundTries } from './each-try.js'
import { nameExposedSecrets } from './exposed.js'
import { watchFixtures } from './fixtures.js'
import { identify } from './identity.js'
import { lateProblem } from './late.js'
import { followPackages } from './packages.js'
import { fileRecord, runRecord } from './records.js'
import { loadingFile, stopWaiting } from './task.js'
import { addRun } from './test-record.js'
import { eventLoopTurn } from './turn.js'

const outsideTests = (call: string): string =>
  `Refused ${call}: auto gives cassettes to tests, and this came from outside one. Wrap the hook: ` +
  'beforeAll(withCassette()(async () => …)).'

/** Runs before each test file, and before anything of the user's is imported. */
export async function setUp(vitest: typeof Vitest): Promise<void> {
  prepareSharedWorker()
  const provided = (vitest.inject as (key: string) => Provided)('frozenEval')
  const { root, options } = provided
  resetProject(options)
  attempts.plugin = true
  attach()
  installPlaceholderKeys()
  const file = await loadingFile()
  reading.onDataset = (path) => {
    const record = fileRecord(file)
    record.datasets = [...new Set(record.datasets).add(path)]
  }
  testWarnings.onWarning = (warning) => {
    const record = fileRecord(file)
    record.warnings ??= []
    record.warnings.push(warning)
  }
  const suites = options.hermetic
    ? await (await import('../hermetic/file.js')).sealFile(file, vitest, provided)
    : guardFile(vitest)

  const noteVariables = nameExposedSecrets(file, vitest.vi)
  registry.onClose = (session) => {
    const idle = !session.file?.original && session.log.entries.length === 0
    if (idle && registry.supporting.has(session)) return
    const make = runRecord(session, root)
    noteVariables(session.variables.seen)
    const attempt = attemptOf(session)
    attempt?.noteClosed(session)
    if (!make) return
    if (attempt) addRun(attempt.record, make)
    else fileRecord(file).runs.push(make())
  }

  registry.endTest = (session, problem) => {
    const attempt = attemptOf(session)
    if (attempt && !attempt.over) stopWaiting(attempt.test, problem)
  }

  surroundTries(file, vitest, {
    ready: (test) => suites?.quietAbove(test) ?? eventLoopTurn(),
    begin(task) {
      const attempt = new Attempt(task)
      const test = suites || projectOptions().auto ? identify(task) : undefined
      const base = attempt.open({ file: test?.file, test })
      attempt.base = base
      const leave = suites?.enter(task)
      const finish = (): Promise<void> =>
        leave ? attempt.finish().finally(leave) : attempt.finish()
      return { scope: { recorder: base }, finish }
    },
  })
}

/** Without `hermetic`, a call from outside a test goes out unless an option refuses it. */
function guardFile({ afterAll, beforeAll, test }: typeof Vitest): undefined {
  watchFixtures(test)
  followPackages()
  const guard = (): void => {
    const { blockNetwork, auto, mode, hermetic } = projectOptions()
    if (hermetic) {
      throw new FrozenEvalError(
        'usage',
        'configure() comes too late for hermetic. Set it in the config: frozenEval({ hermetic: true }).',
      )
    }
    const offline = auto && chooseMode(undefined, mode).mode === 'none'
    const refusal = blockNetwork ? blockedByOption : offline ? outsideTests : undefined
    const report = (problem: Error): void => void registry.late.push(problem)
    const barrier = refusal && new Barrier(policyOf({}, false), refusal, report)
    registry.outside = () => barrier
  }
  guard()
  beforeAll(guard)
  afterAll(async () => {
    const problem = await lateProblem()
    registry.outside = undefined
    if (problem) throw problem
  })
}
