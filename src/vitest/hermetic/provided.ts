import type { ProjectOptions } from '../../replay/options/options.js'

/** What the plugin hands to the workers. */
export interface Provided {
  root: string
  /** The folder of the built package. */
  dist: string
  options: ProjectOptions
}
