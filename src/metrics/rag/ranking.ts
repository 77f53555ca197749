import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import { literalIn } from '../literal.js'
import type { Metric, MetricDefinition, MetricOptions } from '../metric.js'
import { few, plainMetric, quoted } from '../plain.js'
import { textOf } from '../text-of.js'

// The output is the retrieved ids, best first. `expected` is the relevant ids, or a grade for each.

interface Ranking {
  /** The grade of each of the first k, where a repeat earns nothing. */
  grades: number[]
  /** Of every relevant id, best first. */
  ideal: number[]
}

function idOf(item: unknown): string {
  const id = typeof item === 'object' && item !== null ? (item as { id?: unknown }).id : item
  if (typeof id === 'string' || typeof id === 'number') return String(id).normalize('NFC')
  throw new Error(`Expected an id or an object with an "id", but got ${quoted(textOf(item))}.`)
}

function gradesOf(given: unknown): Map<string, number> {
  const expected = typeof given === 'string' ? (literalIn(given) ?? given) : given
  if (Array.isArray(expected) || expected instanceof Set)
    return new Map([...expected].map((id) => [idOf(id), 1]))
  if (typeof expected !== 'object' || expected === null) return new Map([[idOf(expected), 1]])
  const entries = expected instanceof Map ? [...expected] : Object.entries(expected)
  if (entries.some(([, grade]) => !Number.isFinite(grade) || grade < 0)) {
    throw new Error('"expected" is a list of relevant ids, or a grade of 0 or more for each id.')
  }
  return new Map(entries.filter(([, grade]) => grade > 0).map(([id, grade]) => [idOf(id), grade]))
}

/** A cell such as `a, b` would be one id that nothing ever matches. */
function checkOneId(cell: string, retrieved: unknown[]): void {
  const ids = new Set(retrieved.map(idOf))
  const parts = cell.split(/[,;|\n[\]]/).map((part) => idOf(part.trim()))
  if (ids.has(idOf(cell)) || parts.length === 1 || !parts.some((part) => ids.has(part))) return
  throw new Error(
    `"expected" is ${quoted(cell)}, which is one id. Write a list as JSON: ["a", "b"].`,
  )
}

function ranked(
  name: string,
  k: number | undefined,
  score: (ranking: Ranking) => number,
): MetricDefinition {
  return {
    name: k ? `${name}@${k}` : name,
    threshold: 0.5,
    needs: ['expected'],
    measure({ output, expected, text }) {
      const retrieved = typeof output === 'string' ? literalIn(output) : output
      if (!Array.isArray(retrieved))
        throw new Error(`The output must be the list of retrieved ids, but is ${quoted(text)}.`)
      const left = gradesOf(expected)
      if (typeof expected === 'string' && left.has(idOf(expected))) checkOneId(expected, retrieved)
      const ideal = [...left.values()].sort((a, b) => b - a)
      const grades = retrieved
        .slice(0, k)
        .map(idOf)
        .map((id) => {
          const grade = left.get(id) ?? 0
          left.delete(id)
          return grade
        })
      if (ideal.length === 0) return { score: 0, reason: '"expected" names no relevant id.' }
      const ranks = grades.flatMap((grade, i) => (grade > 0 ? [String(i + 1)] : []))
      const missed = [...left.keys()]
      const reason = `Relevant ranks: ${few(ranks, 10) || 'none'}. Missed: ${few(missed) || 'none'}.`
      return { score: score({ grades, ideal }), reason, details: { missed } }
    },
  }
}

function checkK(owner: string, k: number): void {
  if (Number.isInteger(k) && k > 0) return
  throw new FrozenEvalError(
    'usage',
    `${owner}: the first argument is how many results count, such as 5.`,
  )
}

const hits = ({ grades }: Ranking): number => grades.filter((grade) => grade > 0).length
const cutOff = { k: z.optional(z.int().check(z.gte(1))) }

/** Relevant ids among the first k, divided by k. */
export function precisionAtK(k: number, options?: MetricOptions): Metric {
  checkK('precisionAtK', k)
  return plainMetric('precisionAtK', {}, options, () =>
    ranked('precision', k, (ranking) => hits(ranking) / k),
  )
}

/** The share of the relevant ids that are among the first k. */
export function recallAtK(k: number, options?: MetricOptions): Metric {
  checkK('recallAtK', k)
  return plainMetric('recallAtK', {}, options, () =>
    ranked('recall', k, (ranking) => hits(ranking) / ranking.ideal.length),
  )
}

/** 1 ÷ the rank of the first relevant id. Its mean over tests is the mean reciprocal rank. */
export function mrr(options?: MetricOptions & { k?: number }): Metric {
  return plainMetric('mrr', cutOff, options, ({ k }) =>
    ranked('mrr', k, ({ grades }) => 1 / (grades.findIndex((grade) => grade > 0) + 1 || Infinity)),
  )
}

/** Normalised discounted cumulative gain. An `exponential` gain is 2^grade − 1. */
export function ndcg(
  options?: MetricOptions & { k?: number; gain?: 'linear' | 'exponential' },
): Metric {
  const own = { ...cutOff, gain: z.optional(z.enum(['linear', 'exponential'])) }
  return plainMetric('ndcg', own, options, ({ k, gain }) => {
    const gained = (grades: number[]): number =>
      grades.reduce(
        (sum, grade, i) =>
          sum + (gain === 'exponential' ? 2 ** grade - 1 : grade) / Math.log2(i + 2),
        0,
      )
    return ranked('ndcg', k, ({ grades, ideal }) => gained(grades) / gained(ideal.slice(0, k)))
  })
}
