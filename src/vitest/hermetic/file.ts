import { existsSync } from 'node:fs'
import type * as Vitest from 'vitest'
import { followFrameworks } from '../../replay/frameworks/install.js'
import { policyOf } from '../../replay/options/policy.js'
import { registry } from '../../replay/session/active.js'
import { Barrier } from '../../replay/session/barrier.js'
import type { Session } from '../../replay/session/session.js'
import { joinHub } from '../../replay/transports/children/hub.js'
import { answerChildren } from '../../replay/transports/children/parent.js'
import { install } from '../../replay/transports/install.js'
import { patch } from '../../replay/transports/patch.js'
import { singleton } from '../../run/scope.js'
import { lateProblem } from '../lifecycle/late.js'
import { presumedTask, type Suite } from '../lifecycle/task.js'
import { followFixtures } from './fixtures.js'
import { beforePackagesLoad } from './imports.js'
import type { Provided } from './provided.js'
import { SuiteHooks } from './suites.js'
import { closeSupport, openOncePerWorker, quiet, type Support, supportPath } from './support.js'

const afterFile = (call: string): string =>
  `Refused ${call}: it was made after its test file had ended. Stop the work that makes it in afterAll.`

/** A file that failed to load runs no hook to close its cassette. */
const unclosed = singleton('unclosed-module', () => {
  const state: { close?: () => Promise<unknown> } = {}
  const host = globalThis as { __vitest_worker__?: { onCleanup?(fn: () => unknown): void } }
  host.__vitest_worker__?.onCleanup?.(() => state.close?.())
  return state
})

/** Gives everything in the test file that is about to load a cassette, but for the tests themselves. */
export async function sealFile(
  file: Suite,
  { aroundAll, inject, test, TestRunner }: typeof Vitest,
  { root, dist }: Provided,
): Promise<SuiteHooks> {
  await unclosed.close?.()
  registry.late.length = 0
  install(true)
  beforePackagesLoad(dist, followFrameworks(dist))
  const relay = await answerChildren(dist)
  const hub = (inject as (key: string) => string | undefined)('frozenEvalHub')
  if (hub) await joinHub(hub, relay)

  const once = (support: Support): Session =>
    openOncePerWorker(support, root, policyOf({}, true).records !== 'never')
  followFixtures(test, { file: () => presumedTask()?.file ?? file, openOncePerWorker: once })

  // Opened at the first call, by when the user's setup files have set their options.
  const module: Support = { owner: file, what: 'module' }
  let loading: Session | undefined
  const loadingSession = (): Session => (loading ??= once(module))
  const suites = new SuiteHooks(TestRunner.getSuiteHooks)
  const barrier = (): Barrier =>
    new Barrier(policyOf({}, false), afterFile, ({ message }) =>
      console.warn(`frozen-eval: ${message}`),
    )
  registry.outside = loadingSession
  const loaded = async (): Promise<void> => {
    unclosed.close = undefined
    // The results must show that the cassette is in use, even if no call was made this time.
    if (existsSync(supportPath(module))) loadingSession()
    if (loading) await quiet(loading)
    registry.outside = () => suites.innermost ?? barrier()
    const problem = loading && (await closeSupport(loading, file.result?.state !== 'fail'))
    if (problem) registry.late.push(problem)
  }
  unclosed.close = loaded

  // No hook runs if every test is skipped, and a swallowed miss may be why they are.
  patch<unknown, [Suite]>(TestRunner.prototype, 'onBeforeRunSuite', async (_, args, original) => {
    await original(...args)
    if (args[0] !== file || file.mode === 'run' || !unclosed.close) return
    await loaded()
    const errors = registry.late.splice(0).map(({ name, message }) => ({ name, message }))
    if (errors.length > 0) file.result ??= { state: 'fail', errors }
  })

  aroundAll(async (runFile) => {
    await loaded()
    await suites.aroundFile(file, runFile)
    const problem = await lateProblem()
    if (problem) throw problem
  })
  return suites
}
