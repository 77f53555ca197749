import { createRequire } from 'node:module'
import { FrozenEvalError, messageOf } from './error.js'

/** Loads a dependency when it is first needed, for code that cannot await an `import()`. */
export function load<Module>(name: string): Module {
  try {
    return createRequire(import.meta.url)(name)
  } catch (cause) {
    throw new FrozenEvalError(
      'usage',
      `Cannot load "${name}", which frozen-eval needs here. In a bundle, mark frozen-eval as ` +
        `external, and deploy its dependencies with it.\n${messageOf(cause).split('\n')[0]}`,
      { cause },
    )
  }
}
