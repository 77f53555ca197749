import { singleton } from '../../run/scope.js'
import { checkOptions } from './check.js'
import { mergeOptions, type ProjectOptions } from './options.js'

const project = singleton('project', (): { options: ProjectOptions } => ({ options: {} }))

/** Sets project-wide options from a setup file, where functions are possible too. Calls add up. */
export function configure(options: ProjectOptions): void {
  project.options = mergeOptions(project.options, checkOptions('configure', 'project', options))
}

export function projectOptions(): ProjectOptions {
  return project.options
}

/** Starts again from the plugin's options, so that with `isolate: false` no file inherits another's. */
export function resetProject(options: ProjectOptions): void {
  project.options = options
}
