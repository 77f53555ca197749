import { secretVariables } from '../../cassette/secrets/finder.js'
import { anyMark, isGuess, markOf, redacted } from '../../cassette/secrets/marks.js'
import { couldBeSecret } from '../../cassette/secrets/names.js'

const longestGuess = 400
const dummy = /^(?:sk-)?(?:test|dummy|fake|mock|placeholder)(?:[-_](?:api|key|token|secret)){0,2}/i

/**
 * Gives a test of whether a call's key is a recorded one with its marks filled in: by a dummy such
 * as `test`, by an unset variable, or by the very value that was taken for a secret when recording.
 */
export function redactedKeyMatcher(): (key: string, recorded: string) => boolean {
  const dummies = secretVariables().filter((value) => value && !couldBeSecret(value))
  const fillers = [redacted, 'undefined', ...dummies, '']
  fillers.sort((a, b) => b.length - a.length)
  return (key, recorded) => {
    const [first = '', ...rest] = recorded.split(anyMark)
    if (!key.startsWith(first)) return false
    let at = first.length
    for (let i = 0; i < rest.length; i += 2) {
      const [mark, next] = [rest[i] as string, rest[i + 1] as string]
      const fits = (text: string): boolean => key.startsWith(text + next, at)
      const filler =
        (isGuess(mark) ? guessed(key, at, mark, next) : undefined) ??
        [mark, ...(dummy.exec(key.slice(at, at + 40)) ?? []), ...fillers].find(fits)
      if (filler === undefined) return false
      at += filler.length + next.length
    }
    return at === key.length
  }
}

/** The text from `at` that has this mark, and that `next` follows. */
function guessed(key: string, at: number, mark: string, next: string): string | undefined {
  for (let end = at + 1; end <= at + longestGuess; end++) {
    if (key.startsWith(next, end) && markOf(key.slice(at, end)) === mark) return key.slice(at, end)
  }
  return undefined
}
