import { redacted } from './marks.js'
import { couldBeSecret, isWordy } from './names.js'
import { type Settings, secretVariables } from './variables.js'

const shortest = 8
// Any piece of that length holds one of the secret's probes.
const step = 4
const probe = shortest - step + 1

/** The letters and digits of a text, in lower case, and where each stands in it. */
interface Folded {
  text: string
  plain: string
  at: number[]
}

/**
 * The pieces of the variables' secrets in these messages: eight or more letters and digits in a row,
 * whatever their case and the marks between them. An assertion cuts a value short, and a metric quotes
 * a part or folds it. What reads as words or numbers is not taken for one.
 */
export function piecesIn(messages: readonly string[], settings: Settings): string[] {
  // A JSON or PEM file is mostly what all such files hold.
  const keys = settings.filter(({ value = '' }) => !/\n|^\{/.test(value.trim()))
  const secrets = secretVariables(keys).filter(couldBeSecret)
  if (secrets.length === 0) return []
  // The results keep less of each.
  const starts = [...new Set(messages)].map((message) => message.slice(0, 20_000))
  const all = folded(starts.join('\n'))
  const pieces = [...new Set(secrets)].flatMap((secret) => shared(all, folded(secret)))
  const lines = pieces.flatMap((piece) => piece.split('\n'))
  return [...new Set(lines)].filter((piece) => piece.length >= shortest && !isWordy(piece))
}

/** Gives a function that takes these pieces out of a text. */
export function pieceRemover(pieces: readonly string[]): (text: string) => string {
  const longestFirst = [...new Set(pieces)].sort((a, b) => b.length - a.length)
  return (text) => longestFirst.reduce((rest, piece) => rest.replaceAll(piece, redacted), text)
}

function folded(text: string): Folded {
  const at: number[] = []
  let plain = ''
  for (const { 0: part, index } of text.matchAll(/[A-Za-z0-9]+/g)) {
    plain += part.toLowerCase()
    for (let i = 0; i < part.length; i++) at.push(index + i)
  }
  return { text, plain, at }
}

function spelled({ text, at }: Folded, start: number, end: number): string {
  return text.slice(at[start], (at[end - 1] as number) + 1)
}

function shared(all: Folded, secret: Folded): string[] {
  const found = new Set<string>()
  const { plain } = all
  for (let from = 0; from + probe <= secret.plain.length; from += step) {
    const part = secret.plain.slice(from, from + probe)
    for (let end = 0, hit = plain.indexOf(part); hit >= 0; hit = plain.indexOf(part, end)) {
      const shift = from - hit
      let start = hit
      while (start > 0 && plain[start - 1] === secret.plain[start - 1 + shift]) start--
      end = hit + probe
      while (end < plain.length && plain[end] === secret.plain[end + shift]) end++
      if (end - start < shortest) end = hit + 1
      else if (!isWordy(spelled(secret, start + shift, end + shift)))
        found.add(spelled(all, start, end))
    }
  }
  return [...found]
}
