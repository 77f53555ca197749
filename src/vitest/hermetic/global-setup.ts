import type { TestProject, Vitest } from 'vitest/node'
import { resetProject } from '../../replay/options/configure.js'
import { patch } from '../../replay/transports/patch.js'
import { FrozenEvalError } from '../../run/error.js'
import { singleton } from '../../run/scope.js'
import type { Provided } from './provided.js'

/** Runs the global setup so that the model calls of a server that it starts reach the tests' cassettes. */
export function followGlobalSetup(vitest: Vitest, project: TestProject, provided: Provided): void {
  // With projects, Vitest 4 has yet to make the root one.
  const root = (vitest as { _ensureRootProject?(): TestProject })._ensureRootProject?.()
  for (const owner of new Set([project, root ?? vitest.getRootProject()])) {
    if ([owner.config.globalSetup ?? []].flat().length === 0) continue
    // Vitest has no hook around it.
    if (!('_initializeGlobalSetup' in owner)) {
      throw new FrozenEvalError(
        'usage',
        "hermetic cannot follow this version of Vitest's global setup. Update frozen-eval.",
      )
    }
    patch(owner, '_initializeGlobalSetup', async (_, args, original) => {
      const { openHub } = await import('../../replay/transports/children/hub.js')
      resetProject(provided.options)
      const hub = await singleton('hub-server', () => openHub(provided.dist))
      vitest.provide('frozenEvalHub' as never, hub.url as never)
      return hub.setUp(async () => original(...args))
    })
  }
}
