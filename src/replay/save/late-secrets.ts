// A hook's cassette is written before the tests run, and only they may show that a value in it is a credential.
import type { Json } from '../../cassette/format/json.js'
import { merged, type SecretFinder } from '../../cassette/secrets/finder.js'
import { withoutScheme } from '../../cassette/secrets/learn.js'
import { Literals } from '../../cassette/secrets/literals.js'
import { type Found, markOf } from '../../cassette/secrets/marks.js'
import { isCredentialHeader, looksRandom } from '../../cassette/secrets/names.js'
import { redactor } from '../../cassette/secrets/redact.js'
import { spellings } from '../../cassette/secrets/spellings.js'
import { readCassette, writeCassette } from '../../cassette/store/store.js'
import { singleton } from '../../run/scope.js'
import { hasSetUp, setUpCalls } from '../session/set-up.js'

const state = singleton('late-secrets', () => ({
  written: new Set<string>(),
  checked: new Set<string>(),
  found: [] as string[],
}))

/** Those that were taken out. The records of earlier tests, which are sent already, may hold them too. */
export const lateSecrets = (): readonly string[] => state.found

/** For a cassette that this process has recorded into, and closed. */
export function noteWritten(file: string): void {
  state.written.add(file)
}

/** Takes each of a request's credentials that the set-up was given out of the cassettes written so far. */
export function takeOutLateSecrets(headers: Headers): void {
  if (!hasSetUp()) return
  for (const [name, given] of headers) {
    const value = withoutScheme(given)
    if (state.checked.has(value) || !isCredentialHeader(name) || !looksRandom(value)) continue
    state.checked.add(value)
    const isGiven = setUpCalls().some(
      ({ source, stored }) =>
        source === 'recorded' &&
        stored.kind !== 'llm' &&
        JSON.stringify(Reflect.get(stored, 'response') ?? stored).includes(value),
    )
    if (!isGiven) continue
    state.found.push(value)
    const [literals, mark] = [new Literals(), markOf(value)]
    for (const spelling of spellings(value)) literals.add(spelling, mark)
    for (const file of state.written) takeOut(file, literals)
  }
}

function takeOut(file: string, literals: Literals): void {
  let holdsIt = false
  const find: SecretFinder = (text) => {
    const found: Found[] = []
    literals.findIn(text, found)
    holdsIt ||= found.length > 0
    return merged(found)
  }
  const { spans = [], ...head } = readCassette(file) ?? {}
  const redact = redactor(find)
  const clean = { ...(redact.value(head as Json) as object), spans: spans.map(redact.span) }
  if (holdsIt) writeCassette(file, clean)
}
