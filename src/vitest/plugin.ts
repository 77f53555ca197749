import { dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Plugin } from 'vitest/config'
import { rewritten } from '../replay/frameworks/rewrite.js'
import { checkOptions } from '../replay/options/check.js'
import { isPlainJudge } from '../replay/options/judge.js'
import type { ProjectOptions } from '../replay/options/options.js'
import { resultsFolder } from '../report/results/places.js'
import { FrozenEvalError } from '../run/error.js'
import { followGlobalSetup } from './hermetic/global-setup.js'
import type { Provided } from './hermetic/provided.js'
import { openLedger } from './ledger.js'
import {
  checkProject,
  giveOwnServers,
  reportIfNoneReached,
  withEarlierSecrets,
} from './projects.js'
import { ResultsReporter } from './reporter/reporter.js'
import { warmUp } from './warm-up.js'

export type { ProjectOptions }

const timeoutMs = 120_000

/** Sets up interception, placeholder keys, test identity, time-outs, the summary and the results. */
export function frozenEval(options: ProjectOptions = {}): Plugin {
  const portable = portableOptions(checkOptions('frozenEval', 'project', options))
  const setup = fileURLToPath(new URL('./setup.js', import.meta.url))
  let sealed = false
  let hasProjects = false
  return {
    name: 'frozen-eval',

    config(config) {
      config.test ??= {}
      const { test } = config
      // Changed in place, since a returned list would be merged in after the user's.
      test.setupFiles = [setup, ...[test.setupFiles ?? []].flat().filter((file) => file !== setup)]
      test.sequence = { setupFiles: 'list', ...test.sequence }
      // The same in every mode, so that what passes when recording cannot time out in CI.
      test.testTimeout ??= timeoutMs
      test.hookTimeout ??= timeoutMs
      hasProjects = test.projects !== undefined
      if (hasProjects) giveOwnServers(test)
      if (config.server?.watch === null) return undefined
      return { server: { watch: { ignored: ['**/__cassettes__/**', `**/${resultsFolder}/**`] } } }
    },

    // Under jsdom, Vite serves only allowed files, and the package may be hoisted above the root.
    configResolved({ server }) {
      server.fs.allow.push(dirname(setup).replaceAll('\\', '/'))
    },

    // Only once Vitest has started, since a config may be shared with the app's own build.
    ...(options.hermetic && {
      transform: (source: string, id: string) =>
        sealed ? inlinedFramework(source, id) : undefined,
    }),

    configureVitest({ vitest, project }) {
      checkProject(project, setup, options.hermetic)
      const provided: Provided = {
        root: vitest.config.root,
        dist: dirname(setup),
        options: withEarlierSecrets(project, portable),
      }
      project.provide('frozenEval' as never, provided as never)
      sealed = options.hermetic === true
      if (sealed) {
        checkPool(project.config.pool)
        // A setup file that ran beside ours could load the app unseen. Vitest 4 reads the root's setting.
        for (const { sequence } of [vitest.config, project.config]) sequence.setupFiles = 'list'
        followGlobalSetup(vitest, project, provided)
      }
      openLedger(vitest)
      warmUp(vitest, project, setup)
      const reporters = vitest.config.reporters as unknown[]
      if (!reporters.some(ResultsReporter.is)) reporters.push(new ResultsReporter())
    },

    closeBundle() {
      if (hasProjects) reportIfNoneReached(options.hermetic)
    },
  }
}

function checkPool(pool: string): void {
  if (!/^vm(?:Threads|Forks)$/.test(pool)) return
  throw new FrozenEvalError(
    'usage',
    `hermetic cannot see what the ${pool} pool loads, so tools would run on replay. Set pool to ` +
      "'forks' or 'threads', or use auto: true and wrapTools() in place of hermetic.",
  )
}

/** A framework that Vitest inlines never passes through Node's loader. */
function inlinedFramework(source: string, id: string): { code: string; map: null } | undefined {
  const code = rewritten(id, () => source)
  return code === undefined ? undefined : { code, map: null }
}

/** Options are copied to the workers, which a function cannot be. */
function portableOptions(options: ProjectOptions): ProjectOptions {
  for (const [name, value] of Object.entries(options)) {
    const live = name === 'judge' && value !== undefined && !isPlainJudge(value)
    if (!live && ![value].flat().some((item) => typeof item === 'function')) continue
    throw new FrozenEvalError(
      'usage',
      `frozenEval: ${name} holds ${live && typeof value !== 'function' ? 'a client or a model object' : 'a function'}, which cannot reach Vitest's workers. Pass it to ` +
        "configure() from 'frozen-eval' in a setup file.",
    )
  }
  return { ...options, extraCassettes: options.extraCassettes?.map(String) }
}
