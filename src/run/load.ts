import { createRequire } from 'node:module'

/** Loads a dependency when it is first needed, for code that cannot await an `import()`. */
export function load<Module>(name: string): Module {
  return createRequire(import.meta.url)(name)
}
