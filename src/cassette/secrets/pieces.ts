import { merged, replaceFound, type SecretFinder } from './finder.js'
import { type Found, redacted } from './marks.js'
import { couldBeSecret, isWordy } from './names.js'
import { type Settings, secretVariables } from './variables.js'

/**
 * For errors and reasons, which lose pieces of secrets too. What is matched or compared must not,
 * since it would then differ where the secret is unknown: all JWTs start alike.
 */
export function messageScrubber(find: SecretFinder): (text: string) => string {
  return (text) => {
    const rest = replaceFound(text, find(text))
    return replaceFound(rest, piecesIn(rest, find.values ?? []))
  }
}

/** The pieces of the variables' secrets that these messages hold. */
export function variablePiecesIn(messages: readonly string[], settings: Settings): string[] {
  const text = messages.join('\n')
  return piecesIn(text, secretVariables(settings).filter(couldBeSecret))
    .flatMap(({ start, end }) => text.slice(start, end).split('\n'))
    .filter((piece) => piece.length >= shortest)
}

const shortest = 8
// Any piece of that length holds one of the secret's probes.
const step = 4
const probe = shortest - step + 1

/** The letters and digits of a text, in lower case, and where each stands in it. */
function folded(text: string): { plain: string; at: number[] } {
  const at: number[] = []
  let plain = ''
  for (const { 0: part, index } of text.matchAll(/[A-Za-z0-9]+/g)) {
    plain += part.toLowerCase()
    for (let i = 0; i < part.length; i++) at.push(index + i)
  }
  return { plain, at }
}

/**
 * Finds eight or more letters and digits of a secret in a row, whatever their case and the marks
 * between them. An assertion cuts a value short, and a metric quotes a part or folds it.
 */
function piecesIn(text: string, secrets: readonly string[]): Found[] {
  const found: Found[] = []
  const { plain, at } = folded(secrets.length > 0 ? text : '')
  for (const secret of secrets) {
    const own = folded(secret)
    for (let from = 0; from + probe <= own.plain.length; from += step) {
      const part = own.plain.slice(from, from + probe)
      for (let end = 0, hit = plain.indexOf(part); hit >= 0; hit = plain.indexOf(part, end)) {
        const shift = from - hit
        let start = hit
        while (start > 0 && plain[start - 1] === own.plain[start - 1 + shift]) start--
        end = hit + probe
        while (end < plain.length && plain[end] === own.plain[end + shift]) end++
        if (end - start < shortest) end = hit + 1
        else if (!isWordy(secret.slice(...range(own.at, start + shift, end + shift)))) {
          const [first, last] = range(at, start, end)
          found.push({ start: first, end: last, replacement: redacted })
        }
      }
    }
  }
  return merged(found)
}

function range(at: number[], start: number, end: number): [number, number] {
  return [at[start] as number, (at[end - 1] as number) + 1]
}
