import { existsSync, readFileSync, statSync } from 'node:fs'
import { dirname, isAbsolute, join } from 'node:path'
import type { Vitest } from 'vitest/node'
import { pathFrom } from '../path-from.js'

interface Loaded {
  transformResult?: { map?: object | null } | null
}

/** The project's modules that were written after `since`, and may not be what the tests loaded. */
export function modulesEditedSince(vitest: Vitest, since: number): string[] {
  const { added, updated } = vitest.snapshot.summary
  // An inline snapshot is written into the module that holds it.
  if (added + updated > 0) return []
  const files = loadedModules(vitest)
    .filter(([file, modules]) => isEdited(file, modules, since))
    .map(([file]) => pathFrom(vitest.config.root, file))
  return [...new Set(files)]
}

function loadedModules({ projects }: Vitest): [string, Iterable<Loaded>][] {
  return projects
    .flatMap((project) => Object.values(project.vite.environments))
    .flatMap(({ moduleGraph }) => [...moduleGraph.fileToModulesMap])
    .filter(([file]) => !file.includes('/node_modules/'))
}

/** What tests loaded from outside the root: a whole package, since one may be built, or else the file. */
export function packagesLoaded(vitest: Vitest): string[] {
  const { root } = vitest.config
  const holdsRoot = (folder: string): boolean => !pathFrom(folder, root).startsWith('..')
  const packageOf = (folder: string): string | undefined => {
    if (holdsRoot(folder) || dirname(folder) === folder) return undefined
    return existsSync(join(folder, 'package.json')) ? folder : packageOf(dirname(folder))
  }
  const places = loadedModules(vitest)
    .map(([file]) => file)
    .filter(
      (file) => isAbsolute(file) && pathFrom(root, file).startsWith('../') && existsSync(file),
    )
    .map((file) => pathFrom(root, packageOf(dirname(file)) ?? file))
  return [...new Set(places)].sort()
}

function isEdited(file: string, modules: Iterable<Loaded>, since: number): boolean {
  try {
    const { mtimeMs } = statSync(file)
    // A time that is still to come was set by another clock.
    if (mtimeMs <= since || mtimeMs > Date.now() + 1) return false
    // A test may write a module and then load it.
    const text = readFileSync(file, 'utf8')
    return ![...modules].every((module) => sourcesOf(module).includes(text))
  } catch {
    // A virtual module has no file.
    return false
  }
}

function sourcesOf({ transformResult }: Loaded): unknown[] {
  return (transformResult?.map as { sourcesContent?: unknown[] } | undefined)?.sourcesContent ?? []
}
