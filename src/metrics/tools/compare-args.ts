import { isDeepStrictEqual } from 'node:util'
import { pathText } from '../../run/schema-issue.js'
import { gradingOf, isMatcher, isRecord } from './matcher.js'
import { show, showName } from './show.js'

type Path = readonly (string | number)[]

/** Told of each place that differs. `undefined` stands for a field that is not there. */
type Note = (path: Path, expected: unknown, actual: unknown) => void

/** How well arguments meet an expectation: 1 only when every field does. */
export function argsScore(expected: unknown, actual: unknown, allowExtra: boolean): number {
  if (expected === undefined) return 1
  return isMalformed(expected, actual) ? 0 : valueScore(expected, actual, allowExtra)
}

/** Why `argsScore` is below 1, a line per field. */
export function argsProblems(
  expected: unknown,
  actual: unknown,
  allowExtra: boolean,
  whole = 'arguments',
): string[] {
  if (expected === undefined) return []
  if (isMalformed(expected, actual)) return ['the arguments are not a valid JSON object']
  const problems: string[] = []
  valueScore(expected, actual, allowExtra, (path, wanted, got) => {
    const where = showName(pathText(path)) || whole
    if (wanted === undefined) problems.push(`${where}: not expected, got ${show(got)}`)
    else if (got === undefined) problems.push(`${where}: missing, expected ${show(wanted)}`)
    else problems.push(`${where}: expected ${show(wanted)}, got ${show(got)}`)
  })
  return problems
}

// Text that failed to parse would satisfy expect.anything() and expect.not.objectContaining().
function isMalformed(expected: unknown, actual: unknown): boolean {
  if (typeof actual !== 'string' || typeof expected === 'string') return false
  if (!isMatcher(expected)) return isRecord(expected)
  const type = expected.getExpectedType?.()
  return type === 'object' || (type !== 'string' && isBrokenObject(actual))
}

/** Text that set out to be a JSON object, as opposed to the plain text that some tools take. */
export function isBrokenObject(args: unknown): boolean {
  return typeof args === 'string' && /^\s*\{/.test(args)
}

export function valueScore(
  expected: unknown,
  actual: unknown,
  allowExtra: boolean,
  note?: Note,
  path: Path = [],
): number {
  const parts = partsOf(expected, actual, allowExtra)
  if (!parts) {
    const score = leafScore(expected, actual, allowExtra)
    if (score < 1) note?.(path, expected, actual)
    return score
  }
  let total = 0
  let weights = 0
  for (const [key, wanted, got] of parts) {
    // Leaving out an optional field earns nothing, or it would pad the score of a wrong call.
    if (got === undefined && (wanted === undefined || gradingOf(wanted)?.optional)) continue
    const weight = gradingOf(wanted)?.weight ?? 1
    total += weight * valueScore(wanted, got, allowExtra, note, [...path, key])
    weights += weight
  }
  return weights === 0 ? 1 : total / weights
}

function partsOf(
  expected: unknown,
  actual: unknown,
  allowExtra: boolean,
): [key: string | number, expected: unknown, actual: unknown][] | undefined {
  if (Array.isArray(expected) && Array.isArray(actual)) {
    const length = Math.max(expected.length, actual.length)
    return Array.from({ length }, (_, i) => [i, expected[i], actual[i]])
  }
  if (isMatcher(expected) || !isRecord(expected) || !isRecord(actual)) return undefined
  const wanted = fieldsOf(expected)
  const got = fieldsOf(actual)
  const keys = new Set([...wanted.keys(), ...(allowExtra ? [] : got.keys())])
  return [...keys].map((key) => [key, wanted.get(key), got.get(key)])
}

function fieldsOf(record: Record<string, unknown>): Map<string, unknown> {
  return new Map(Object.entries(record).map(([key, part]) => [key.normalize('NFC'), part]))
}

function leafScore(expected: unknown, actual: unknown, allowExtra: boolean): number {
  const critic = gradingOf(expected)
  if (actual === undefined) return Number(critic?.optional ?? expected === undefined)
  if (critic) return critic.score(actual, (wanted, got) => valueScore(wanted, got, allowExtra))
  if (isMatcher(expected)) return Number(Boolean(expected.asymmetricMatch(actual, [])))
  if (expected instanceof RegExp && typeof actual === 'string') {
    return Number(actual.search(expected) >= 0)
  }
  // An accent may be one character or two, and is the same accent.
  if (typeof expected === 'string' && typeof actual === 'string')
    return Number(expected.normalize('NFC') === actual.normalize('NFC'))
  return Number(expected === actual || isDeepStrictEqual(expected, actual))
}
