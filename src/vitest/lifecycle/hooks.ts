import type * as Vitest from 'vitest'
import { projectOptions, resetProject } from '../../replay/options/configure.js'
import { chooseMode } from '../../replay/options/mode.js'
import type { ProjectOptions } from '../../replay/options/options.js'
import { installPlaceholderKeys } from '../../replay/options/placeholder-keys.js'
import { policyOf } from '../../replay/options/policy.js'
import { registry } from '../../replay/session/active.js'
import { Barrier, blockedByOption } from '../../replay/session/barrier.js'
import { inScope } from '../../run/scope.js'
import { attach } from './attach.js'
import { Attempt, attemptOf, attempts } from './attempt.js'
import { identify } from './identity.js'
import { fileRecord, runRecord } from './records.js'
import { presumedTask, type Suite, type Test } from './task.js'

/** What the plugin hands to the workers. */
export interface Provided {
  root: string
  options: ProjectOptions
}

const outsideTests = (call: string): string =>
  `Refused ${call}: auto gives cassettes to tests, and this came from outside one. Wrap the hook: ` +
  'beforeAll(withCassette()(async () => …)).'

/** Runs before each test file, and before anything of the user's is imported. */
export function setUp({ afterAll, aroundEach, beforeAll, inject }: typeof Vitest): void {
  const { root, options } = (inject as (key: string) => Provided)('frozenEval')
  resetProject(options)
  attempts.plugin = true
  attach()
  installPlaceholderKeys()

  const guardFile = (): void => {
    const { blockNetwork, auto, mode } = projectOptions()
    const offline = auto && chooseMode(undefined, mode).mode === 'none'
    const refusal = blockNetwork ? blockedByOption : offline ? outsideTests : undefined
    const report = (problem: Error): void => void registry.late.push(problem)
    registry.outside = refusal && new Barrier(policyOf({}, false), refusal, report)
  }
  guardFile()
  beforeAll(guardFile)

  registry.onClose = (session) => {
    const record = runRecord(session, root)
    const file = presumedTask()?.file as Suite | undefined
    if (record) (attemptOf(session)?.record ?? (file && fileRecord(file)))?.runs.push(record)
  }

  aroundEach(async (runTest, { task }) => {
    const attempt = new Attempt(task as Test)
    const test = projectOptions().auto ? identify(attempt.test) : undefined
    const base = attempt.open({ file: test?.file, test })
    attempt.base = base
    await inScope({ recorder: base }, runTest)
    await attempt.finish()
  })

  afterAll(() => {
    registry.outside = undefined
    const [problem] = registry.late
    registry.late.length = 0
    if (problem) throw problem
  })
}
