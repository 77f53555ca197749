import { types } from 'node:util'
import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import type { Metric, MetricOptions } from '../metric.js'
import { few, plainMetric, quoted } from '../plain.js'

export interface CaseOptions extends MetricOptions {
  ignoreCase?: boolean
}

/** Text is looked for literally. */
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
      const texts = typeof output === 'object' ? [text, ...stringsIn(JSON.parse(text))] : [text]
      const fold = (value: string): string =>
        (ignoreCase ? value.toLowerCase() : value).normalize('NFC')
      const folded = texts.map(fold)
      const has = (needle: Needle): boolean => {
        if (!types.isRegExp(needle)) return folded.some((one) => one.includes(fold(String(needle))))
        const loose = ignoreCase && !needle.ignoreCase
        return text.search(loose ? new RegExp(needle, `${needle.flags}i`) : needle) >= 0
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

function stringsIn(json: unknown): string[] {
  if (typeof json === 'string') return [json]
  return typeof json === 'object' && json ? Object.values(json).flatMap(stringsIn) : []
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
