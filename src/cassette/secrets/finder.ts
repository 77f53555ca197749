import { learned } from './learned.js'
import { Literals } from './literals.js'
import { anyMark, type Found, isGuess, markOf, redacted } from './marks.js'
import {
  couldBeSecret,
  credentialNames,
  doubtfulParameters,
  isWordy,
  looksRandom,
} from './names.js'
import { findPii } from './pii.js'
import { mayHaveShape, secretShapes } from './shapes.js'
import { spellings } from './spellings.js'
import { isOwnMark } from './tokens.js'
import { alsoDecoded } from './url-encoded.js'
import { areSame, type Settings, secretSettings, secretVariables } from './variables.js'

export interface SecretRules {
  /** More text to remove. */
  redact?: readonly (string | RegExp)[]
  /** Values stored as `__NAME__`, and put back on replay. */
  placeholders?: Record<string, string | undefined>
  /** Personal data too, as `sanitize` masks it. */
  masked?: boolean
}

/** Finds the secrets in a text, in order and without overlap. */
export type SecretFinder = (text: string) => Found[]

const quote = String.raw`\\*["']`
/** It often ends its URL, and what follows in a table's row is no part of it. */
const signature = 'X-(?:Amz|Goog)-Signature='
/** In each, group 1 is the secret, if it passes the test beside it. A guess may be plain data. */
const contexts: [RegExp, test: (value: string) => boolean, guess?: 'always' | 'if wordy'][] = [
  [
    new RegExp(String.raw`[?&](?!${signature})${credentialNames}=([^&#\s"'\\<>]+)`, 'dgi'),
    couldBeSecret,
  ],
  [
    new RegExp(String.raw`[?&](?!${signature})${doubtfulParameters}=([^&#\s"'\\<>]+)`, 'dgi'),
    looksRandom,
    'always',
  ],
  [
    new RegExp(String.raw`${credentialNames}${quote}\s?:\s?${quote}([^\s"'\\]+)`, 'dgi'),
    looksRandom,
  ],
  [new RegExp(String.raw`[?&]${signature}([\w%+/=-]+)`, 'dgi'), couldBeSecret],
  [/\b(?:Bearer|Basic) ([\w.~+/=-]+)/dg, looksRandom, 'if wordy'],
  [/:\/\/[^\s/:@"']{0,100}:([^\s/@"']{1,200})@/dg, couldBeSecret],
]

/** What each of them holds. Most text has none of it, and the patterns are slow to compile. */
const mayHaveContext = /=|["']\s?:|Bearer |Basic |:\/\//

let last: { made: string; settings: Settings; find: SecretFinder } | undefined

/** The rows of a suite have the same secrets and much the same text, so the last finder is kept. */
export function secretFinder(rules: SecretRules = {}, settings = secretSettings()): SecretFinder {
  const made = learned.version + spelled(rules)
  if (last?.made !== made || !areSame(last.settings, settings)) {
    const variables = secretVariables(settings).filter(couldBeSecret)
    last = { made, settings, find: sparingRepeats(newFinder(rules, variables)) }
  }
  return last.find
}

function spelled({ redact, placeholders, masked }: SecretRules): string {
  if (!redact && !placeholders && !masked) return ''
  const patterns = redact?.map((rule) => (typeof rule === 'string' ? rule : [String(rule)]))
  return JSON.stringify([patterns, placeholders, masked])
}

/** Remembers some of the short texts that held nothing. */
function sparingRepeats(find: SecretFinder): SecretFinder {
  const clean = new Set<string>()
  return (text) => {
    if (clean.has(text)) return []
    const found = find(text)
    if (clean.size === 500) clean.clear()
    if (found.length === 0 && text.length <= 16_000) clean.add(text)
    return found
  }
}

/** The texts and the patterns to look for, of the `variables` and of the user's own rules. */
export function namedIn(
  rules: SecretRules,
  variables: string[] = [],
): { literals: Literals; own: RegExp[] } {
  const literals = new Literals()
  const add = (value: string, replacement: string): void => {
    for (const spelling of spellings(value)) literals.add(spelling, replacement)
  }
  for (const value of variables) add(value, redacted)
  const own: RegExp[] = []
  for (const rule of rules.redact ?? []) {
    if (typeof rule === 'string') add(rule, redacted)
    else own.push(everywhere(rule))
  }
  for (const [name, value] of Object.entries(rules.placeholders ?? {})) {
    if (value) add(value, `__${name}__`)
  }
  return { literals, own }
}

function newFinder(rules: SecretRules, variables: string[]): SecretFinder {
  const { literals, own } = namedIn(rules, variables)
  const marks = standIns(rules)
  // A test's record is made later, and must not depend on which tests have run by then.
  const seen = learned.literals
  const seenSoFar = seen.size

  return (text) => {
    const found: Found[] = []
    seen.findIn(text, found, seenSoFar)
    literals.findIn(text, found)
    for (const pattern of mayHaveShape.test(text) ? secretShapes : []) {
      for (const { 0: match, index } of text.matchAll(pattern)) {
        const replacement = isWordy(match) ? markOf(match) : redacted
        found.push({ start: index, end: index + match.length, replacement })
      }
    }
    if (own.length > 0) for (const one of matchesIn(text, own)) found.push(one)
    for (const [pattern, test, guess] of mayHaveContext.test(text) ? contexts : []) {
      for (const match of text.matchAll(pattern)) {
        const [start, end] = match.indices?.[1] ?? [0, 0]
        const value = text.slice(start, end)
        if (!test(value) || /^__\w+__$/.test(value)) continue
        const doubtful = guess === 'always' || (guess && isWordy(value))
        found.push({ start, end, replacement: doubtful ? markOf(value) : redacted })
      }
    }
    if (rules.masked) found.push(...alsoDecoded(text, findPii))
    // A user's pattern may match within a mark, as in a replayed answer, which must stay as it is.
    return merged(clearOf(marks, text, found, 'inside'))
  }
}

/** What the user's own patterns match. */
export function matchesIn(text: string, patterns: RegExp[]): Found[] {
  return alsoDecoded(text, (plain) =>
    patterns
      .flatMap((pattern) => [...plain.matchAll(pattern)])
      .filter(([match]) => match)
      .map(({ 0: match, index }) => ({
        start: index,
        end: index + match.length,
        replacement: redacted,
      })),
  )
}

/** The marks, placeholders and masks that these rules put into a text. */
export function standIns({ placeholders = {}, masked }: SecretRules): RegExp {
  const names = [...Object.keys(placeholders), ...(masked ? ['[A-Z]+'] : [])]
  return new RegExp([anyMark.source, ...names.map((name) => `__${name}__`)].join('|'), 'g')
}

/** Without what lies `inside` a mark, or is so much as `touching` one. */
export function clearOf(
  marks: RegExp,
  text: string,
  found: Found[],
  how: 'inside' | 'touching',
): Found[] {
  if (found.length === 0 || !text.includes('__')) return found
  const places = [...text.matchAll(marks)].map(
    ({ 0: mark, index }) => [index, index + mark.length] as const,
  )
  return found.filter(
    ({ start, end }) =>
      !places.some(([from, to]) =>
        how === 'inside' ? start >= from && end <= to : start < to && end > from,
      ),
  )
}

/** The variables' secrets that the text holds, as it spells them. */
export function variablesIn(text: string, settings: Settings): string[] {
  const all = secretVariables(settings).filter(couldBeSecret).flatMap(spellings)
  return [...new Set(all)].filter((spelling) => text.includes(spelling))
}

export function everywhere(pattern: RegExp): RegExp {
  return new RegExp(pattern.source, `${pattern.flags.replace(/[gy]/g, '')}g`)
}

/** In order, with those that overlap made one. */
export function merged(found: Found[]): Found[] {
  if (found.length < 2) return found
  const result: Found[] = []
  for (const next of found.sort((a, b) => a.start - b.start || b.end - a.end)) {
    const last = result.at(-1)
    if (!last || next.start >= last.end) result.push(next)
    else {
      const yields = isGuess(last.replacement) && !isOwnMark(last.replacement)
      if (yields && next.start === last.start && next.end === last.end)
        last.replacement = isGuess(next.replacement) ? last.replacement : next.replacement
      last.end = Math.max(last.end, next.end)
    }
  }
  return result
}

export function replaceFound(text: string, found: readonly Found[]): string {
  if (found.length === 0) return text
  let result = ''
  let from = 0
  for (const { start, end, replacement } of found) {
    result += text.slice(from, start) + replacement
    from = end
  }
  return result + text.slice(from)
}

/** For many texts, with one look at the variables. */
export function scrubber(find: SecretFinder = secretFinder()): (text: string) => string {
  return (text) => replaceFound(text, find(text))
}

/** The text without its secrets. Everything that is printed, reported or sent goes through here. */
export function scrub(text: string, rules?: SecretRules): string {
  return scrubber(secretFinder(rules))(text)
}
