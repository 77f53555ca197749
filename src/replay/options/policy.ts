import { projectOptions } from './configure.js'
import { chooseMode, type ModeChoice, type ModeRules, modes } from './mode.js'
import { type CassetteOptions, mergeOptions, type ProjectOptions } from './options.js'

/** The options and the mode that calls are decided by. New options make a new policy. */
export interface Policy extends Readonly<ModeChoice>, Readonly<ModeRules> {
  /** The options given for this cassette alone. */
  readonly own: CassetteOptions
  /** Those, with the project's beneath them. */
  readonly options: CassetteOptions & ProjectOptions
}

export function policyOf(own: CassetteOptions, hasCassette: boolean): Policy {
  const project = projectOptions()
  const { mode, by }: ModeChoice = hasCassette
    ? chooseMode(own.mode, project.mode)
    : { mode: 'live', by: 'default' }
  const { replays, records, drops } = modes[mode]
  return { own, options: mergeOptions(project, own), mode, by, replays, records, drops }
}
