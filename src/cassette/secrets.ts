import { singleton } from '../run/scope.js'
import { findPii } from './pii.js'
import {
  couldBeSecret,
  credentialNames,
  doubtfulNames,
  isSecretVariable,
  looksRandom,
} from './secret-names.js'
import { secretShapes } from './secret-shapes.js'

/** Survives URL and JSON encoding, so a replayed token that the app sends back still matches. */
export const redacted = '__REDACTED__'

export interface SecretRules {
  /** More text to remove. */
  redact?: readonly (string | RegExp)[]
  /** Values stored as `__NAME__`, and put back on replay. */
  placeholders?: Record<string, string | undefined>
  /** Personal data too, as `sanitize` masks it. */
  masked?: boolean
}

export interface Found {
  start: number
  end: number
  replacement: string
}

/** Finds the secrets in a text, in order and without overlap. */
export type SecretFinder = (text: string) => Found[]

// Shared by the process: a token fetched in one test may turn up in the next one's prompt.
const learned = singleton('secrets', () => new Set<string>())

/** Notes a value that was seen in a credential's place, so that it is removed everywhere. */
export function learnSecret(value: string): void {
  if (couldBeSecret(value) && !/__[A-Z0-9_]+__/.test(value)) learned.add(value)
}

export function secretVariables(): string[] {
  const values = Object.keys(process.env)
    .filter(isSecretVariable)
    .map((name) => (process.env[name] ?? '').trim())
  return values.filter((value) => !/^(?:~?\/|[A-Z]:\\)\w*[/\\.][\w./\\-]*$/.test(value))
}

const quote = String.raw`\\*["']`
/** In each, group 1 is the secret, if it passes the test beside it. */
const contexts: [RegExp, (value: string) => boolean][] = [
  [new RegExp(String.raw`[?&]${credentialNames}=([^&#\s"'\\<>]+)`, 'dgi'), couldBeSecret],
  [new RegExp(String.raw`[?&]${doubtfulNames}=([^&#\s"'\\<>]+)`, 'dgi'), looksRandom],
  [
    new RegExp(String.raw`${credentialNames}${quote}\s?:\s?${quote}([^\s"'\\]+)`, 'dgi'),
    looksRandom,
  ],
  [/\b(?:Bearer|Basic) ([\w.~+/=-]+)/dg, looksRandom],
  [/:\/\/[^\s/:@"']{0,100}:([^\s/@"']{1,200})@/dg, couldBeSecret],
]

export function secretFinder(rules: SecretRules = {}): SecretFinder {
  const literals = new Map<string, string>()
  const add = (value: string, replacement: string): void => {
    for (const spelling of spellings(value)) literals.set(spelling, replacement)
  }
  for (const value of [...secretVariables().filter(couldBeSecret), ...learned]) add(value, redacted)
  const patterns = [...secretShapes]
  for (const rule of rules.redact ?? []) {
    if (typeof rule === 'string') add(rule, redacted)
    else patterns.push(everywhere(rule))
  }
  for (const [name, value] of Object.entries(rules.placeholders ?? {})) {
    if (value) add(value, `__${name}__`)
  }
  literals.delete('')

  return (text) => {
    const found: Found[] = []
    for (const [literal, replacement] of literals) {
      for (let at = text.indexOf(literal); at >= 0; at = text.indexOf(literal, at + 1)) {
        found.push({ start: at, end: at + literal.length, replacement })
      }
    }
    for (const pattern of patterns) {
      for (const { 0: match, index } of text.matchAll(pattern)) {
        if (match) found.push({ start: index, end: index + match.length, replacement: redacted })
      }
    }
    for (const [pattern, test] of text.length > 12 ? contexts : []) {
      for (const match of text.matchAll(pattern)) {
        const [start, end] = match.indices?.[1] ?? [0, 0]
        const value = text.slice(start, end)
        if (test(value) && !/^__\w+__$/.test(value))
          found.push({ start, end, replacement: redacted })
      }
    }
    return merged(rules.masked ? [...found, ...findPii(text)] : found)
  }
}

export function everywhere(pattern: RegExp): RegExp {
  return new RegExp(pattern.source, `${pattern.flags.replace(/[gy]/g, '')}g`)
}

function spellings(value: string): string[] {
  const json = JSON.stringify(value).slice(1, -1)
  const form = new URLSearchParams({ v: value }).toString().slice(2)
  const all = [value, json, json.replaceAll('/', '\\/'), form, form.replaceAll('+', '%20')]
  all.push(form.replace(/%[0-9A-F]{2}/g, (code) => code.toLowerCase()))
  if (!/\p{Cs}/u.test(value)) all.push(encodeURIComponent(value))
  if (value.length >= 12) all.push(Buffer.from(value).toString('base64').replace(/=+$/, ''))
  return all
}

function merged(found: Found[]): Found[] {
  const result: Found[] = []
  for (const next of found.sort((a, b) => a.start - b.start || b.end - a.end)) {
    const last = result.at(-1)
    if (last && next.start < last.end) last.end = Math.max(last.end, next.end)
    else result.push(next)
  }
  return result
}

export function replaceFound(text: string, found: readonly Found[]): string {
  let result = ''
  let from = 0
  for (const { start, end, replacement } of found) {
    result += text.slice(from, start) + replacement
    from = end
  }
  return result + text.slice(from)
}

/** The text without its secrets. Everything that is printed, reported or sent goes through here. */
export function scrub(text: string, rules?: SecretRules): string {
  return replaceFound(text, secretFinder(rules)(text))
}
