import stringify from 'fast-json-stable-stringify'
import { FrozenEvalError } from '../../run/error.js'
import { bestAssignment } from '../../stats/assignment.js'
import { checkPairs, pairLimits } from '../limits.js'
import { valueScore } from '../tools/compare-args.js'
import { isMatcher, isRecord } from '../tools/matcher.js'

/** Lists inside lists multiply, so the pairs are counted over the whole value too. */
const allPairs = 2_000_000

/** `actual`, with every list in the order that scores best against `expected`. */
export function reordered(expected: unknown, actual: unknown, allowExtra: boolean): unknown {
  let pairs = 0

  const arranged = (wanted: unknown, got: unknown): unknown => {
    if (Array.isArray(wanted) && Array.isArray(got)) return arrangedList(wanted, got)
    if (isMatcher(wanted) || !isRecord(wanted) || !isRecord(got)) return got
    return Object.fromEntries(
      Object.entries(got).map(([key, part]) => [key, arranged(wanted[key], part)]),
    )
  }

  const arrangedList = (wanted: unknown[], got: unknown[]): unknown[] => {
    const { placed, left } = twins(wanted, got)
    const open = [...wanted.keys()].filter((i) => !placed.has(i))
    const advice = 'Sort both lists, and leave ignoreOrder out.'
    if (!wanted.every(isPlain)) {
      checkPairs(open.length, left.length, pairLimits.unordered, 'unequal items', advice)
      pairs += open.length * left.length
      if (pairs > allPairs) {
        const limit = `${allPairs.toLocaleString('en')} pairs of items`
        throw new FrozenEvalError('usage', `These lists are over the limit of ${limit}. ${advice}`)
      }
      const options = open.map((i) => left.map((item) => arranged(wanted[i], item)))
      const gains = options.map((row, at) =>
        row.map((item) => valueScore(wanted[open[at] as number], item, allowExtra)),
      )
      const best = bestAssignment(gains)
      for (const [at, j] of best) placed.set(open[at] as number, options[at]?.[j])
      for (const j of best.map(([, j]) => j).sort((a, b) => b - a)) left.splice(j, 1)
    }
    left.reverse()
    return [
      ...wanted.map((_, i) => (placed.has(i) ? placed.get(i) : left.pop())),
      ...left.reverse(),
    ]
  }

  return arranged(expected, actual)
}

const isPlain = (item: unknown): boolean => typeof item !== 'object' || item === null

/** Pairs off equal items at once: always among plain values, and where a list is too long to search. */
function twins(
  wanted: unknown[],
  got: unknown[],
): { placed: Map<number, unknown>; left: unknown[] } {
  const placed = new Map<number, unknown>()
  const searchable = wanted.length * got.length <= pairLimits.unordered ** 2
  if (searchable && !wanted.every(isPlain)) return { placed, left: [...got] }
  const spelled = (item: unknown): string => String(stringify(item)).normalize('NFC')
  const places = new Map<string, number[]>()
  for (const [i, item] of wanted.entries()) {
    const key = spelled(item)
    if (!places.get(key)?.push(i)) places.set(key, [i])
  }
  const left = got.filter((item) => {
    const place = places.get(spelled(item))?.pop()
    if (place !== undefined) placed.set(place, item)
    return place === undefined
  })
  return { placed, left }
}
