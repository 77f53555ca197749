import { holdsNamed } from '../../cassette/secrets/named.js'
import type { CassetteOptions } from '../../replay/options/options.js'
import type { Session } from '../../replay/session/session.js'

/** A wrapper's options are not known until its function starts, which is after `beforeEach`. */
export function warnOfEarlyCalls(
  { log, outcome, name }: Session,
  { redact = [], placeholders = {} }: CassetteOptions,
): void {
  const early = log.entries.filter(({ source }) => source === 'recorded')
  if (early.length === 0) return
  const values = Object.values(placeholders).flatMap((value) => value || [])
  const spans = early.map(({ stored }) => stored)
  if (!holdsNamed([...redact, ...values], spans)) return
  outcome.warn(
    `A hook or a fixture of ${name} made a call with text that the test's own redact or ` +
      'placeholders names. Those start with the test, so the call may miss on replay or keep that ' +
      'text. Give them to frozenEval() in the config, and record again with FE_MODE=all.',
  )
}
