import { stringsIn } from '../format/json.js'
import {
  clearOf,
  everywhere,
  matchesIn,
  merged,
  namedIn,
  type SecretFinder,
  type SecretRules,
  standIns,
} from './finder.js'
import { anyMark } from './marks.js'

/**
 * Finds only what `redact` names, in text that may have been cleaned before. A match that touches a
 * mark is left, or a pattern would take more each time.
 */
export function namedFinder(rules: SecretRules): SecretFinder {
  const { literals, own } = namedIn({ redact: rules.redact })
  const [all, marks] = [standIns(rules), everywhere(anyMark)]
  return (text) => {
    const found = matchesIn(text, own)
    literals.findIn(text, found)
    return merged(clearOf(marks, text, clearOf(all, text, found, 'inside'), 'touching'))
  }
}

/** Whether any text in the value has something that `redact` names. */
export function holdsNamed(redact: SecretRules['redact'], value: unknown): boolean {
  const find = namedFinder({ redact })
  return stringsIn(value).some((text) => find(text).length > 0)
}
