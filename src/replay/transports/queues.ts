// p-queue starts a waiting job from the end of the one before, and so in another test's scope. LangChain
// sends every call through one, and its embeddings go two at a time.
import Module, { createRequire } from 'node:module'
import { currentScope, inScope } from '../../run/scope.js'
import { patch } from './patch.js'

const entry = /[\\/]p-queue[\\/]dist[\\/]index\.js$/

type Job = (...args: unknown[]) => unknown

function keepScopes(loaded: NodeJS.Module | undefined): void {
  const queue = loaded?.exports?.default?.prototype
  if (typeof queue?.add !== 'function') return
  patch<unknown, [Job, unknown]>(queue, 'add', (_, [job, ...rest], original) => {
    const scope = currentScope()
    return original((...args: unknown[]) => inScope(scope, () => job(...args)), ...rest)
  })
}

/** Has each job of a CommonJS p-queue run in the scope that added it. */
export function followQueues(): void {
  // Vitest's vm pools have a loader of their own.
  if (!('load' in Module.prototype)) return
  const { cache } = createRequire(process.execPath)
  for (const file of Object.keys(cache)) if (entry.test(file)) keepScopes(cache[file])
  patch<NodeJS.Module, [string]>(Module.prototype, 'load', (module, args, original) => {
    const result = original(...args)
    if (entry.test(args[0])) keepScopes(module)
    return result
  })
}
