import { types } from 'node:util'
import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import { stringsOfData } from '../answer.js'
import type { Metric, MetricOptions } from '../metric.js'
import { few, plainMetric, quoted } from '../plain.js'
import { caseless, plainText } from '../typography.js'

export interface CaseOptions extends MetricOptions {
  ignoreCase?: boolean
}

/** Text is looked for as a reader would see it, and is never a pattern. */
type Needle = string | number | boolean | RegExp

const shown = (needle: Needle): string =>
  types.isRegExp(needle) ? String(needle) : quoted(String(needle))

function searching(
  name: string,
  needles: readonly Needle[],
  options: unknown,
  judge: (found: string[], missing: string[]) => { score: number | boolean; reason: string },
): Metric {
  const usable = (needle: unknown): boolean =>
    types.isRegExp(needle) ||
    (['string', 'number', 'boolean'].includes(typeof needle) && needle !== '')
  if (!Array.isArray(needles) || needles.length === 0 || !needles.every(usable)) {
    const wanted = name === 'contains' || name === 'regex' ? 'the text' : 'a list of texts'
    throw new FrozenEvalError(
      'usage',
      `${name}: the first argument is ${wanted} to look for. An empty one would always be found.`,
    )
  }
  return plainMetric(name, { ignoreCase: z.optional(z.boolean()) }, options, ({ ignoreCase }) => ({
    measure({ text, output }) {
      // JSON escapes quotes and line breaks, so an object's strings are searched as they are too.
      const texts = [text, ...stringsOfData({ text, output })]
      const fold = (value: string): string =>
        ignoreCase ? caseless(value) : value.normalize('NFC')
      const plain = texts.map(plainText).flatMap((one) => [one, withoutEmphasis(one)])
      const [asWritten, asRead] = [texts.map(fold), plain.map(fold)]
      const hasText = (needle: string): boolean =>
        asWritten.some((one) => one.includes(fold(needle))) ||
        // A needle with no word in it, such as ’ alone, is about that very mark.
        (/[\p{L}\p{N}]/u.test(plainText(needle)) &&
          asRead.some((one) => one.includes(fold(plainText(needle)))))
      const has = (needle: Needle): boolean => {
        if (!types.isRegExp(needle)) return hasText(String(needle))
        const loose = ignoreCase && !needle.ignoreCase
        const pattern = loose ? new RegExp(needle, `${needle.flags}i`) : needle
        const forms = [text, text.normalize('NFC'), ...(isPhrase(needle) ? [plainText(text)] : [])]
        return [...new Set(forms)].some((one) => one.search(pattern) >= 0)
      }
      const found = needles.filter(has)
      const missing = needles.filter((needle) => !found.includes(needle))
      const { score, reason } = judge(found.map(shown), missing.map(shown))
      return {
        score,
        reason: Number(score) === 1 ? reason : `${reason} The output: ${quoted(text, 200)}`,
      }
    },
  }))
}

/** Markdown's marks can stand inside a phrase: `**30** days`. */
function withoutEmphasis(text: string): string {
  return text.replace(
    /(?<![\p{L}\p{N}*_])(\*{1,3}|_{1,2}|`)(?=\S)([^\n*_`]{1,500})\1(?![\p{L}\p{N}])/gu,
    '$2',
  )
}

/** A pattern that spells out a quote, space or hyphen. One such as `^[ -~]*$` is about the characters. */
function isPhrase({ source }: RegExp): boolean {
  return /['" -]/.test(source.replace(/\\[[\]\\]|\[(?:\\.|[^\]\\])*\]/g, ''))
}

function all(found: string[], missing: string[]): { score: number; reason: string } {
  const reason = missing.length === 0 ? `Found ${few(found)}.` : `Did not find ${few(missing)}.`
  return { score: found.length / (found.length + missing.length), reason }
}

export function contains(text: Needle, options?: CaseOptions): Metric {
  return searching('contains', [text], options, all)
}

/** The output matches the pattern somewhere. */
export function regex(pattern: RegExp | string, options?: CaseOptions): Metric {
  return searching(
    'regex',
    [pattern && typeof pattern === 'string' ? new RegExp(pattern) : pattern],
    options,
    all,
  )
}

/** The share of the texts that the output holds. */
export function containsAll(texts: readonly Needle[], options?: CaseOptions): Metric {
  return searching('containsAll', texts, options, all)
}

export function containsAny(texts: readonly Needle[], options?: CaseOptions): Metric {
  return searching('containsAny', texts, options, (found, missing) =>
    found.length > 0 ? all(found, []) : all([], missing),
  )
}

export function containsNone(texts: readonly Needle[], options?: CaseOptions): Metric {
  return searching('containsNone', texts, options, (found, missing) => ({
    score: found.length === 0,
    reason: (found.length > 0 ? all(found, []) : all([], missing)).reason,
  }))
}
