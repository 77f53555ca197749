import * as z from 'zod/mini'
import type { Material } from '../../judge/shown.js'
import type { Judge } from '../../replay/options/judge.js'
import { parseOptions } from '../../run/options.js'
import { withLists } from '../list-fields.js'
import type { Sample } from '../sample.js'
import { choose } from './choose.js'
import { mean } from './judged.js'
import { type Ask, allFinished, judgeOption, jurorsOf } from './jury.js'
import { answerOf, materialOf, shownBy } from './material.js'
import { type PairwiseExample, pairExamples, pairExamplesOption } from './pairwise-examples.js'
import { wordsSchema } from './rubric.js'
import { worded } from './wording.js'

export interface PairwiseOptions extends Pick<Sample, (typeof shown)[number]> {
  /** What "better" means. By default: does what was asked, accurately. */
  criteria?: string
  /** Who judges. In a jury each juror has one vote. */
  judge?: Judge | readonly Judge[]
  /** Pairs with their right winner, which the judge is shown first. */
  examples?: readonly PairwiseExample[]
  signal?: AbortSignal
}

export interface PairwiseResult {
  winner: 'a' | 'b' | 'tie'
  /** The share that went to `a`: 1 for a win, 0.5 for a tie; with a jury, the mean. */
  score: number
  reason: string
  /** Two for each judge: with `a` shown first, then with `b` shown first. */
  verdicts: { judge?: string; first: 'a' | 'b'; winner: 'a' | 'b' | 'tie'; reason: string }[]
}

const rubric = worded({
  name: 'pairwise',
  question:
    'The blocks "first" and "second" are two answers to the same request. Which is better by ' +
    'the criterion below? The order they come in means nothing.',
  criterion: 'It does exactly what was asked, and what it says is accurate.',
  choices: { first: 1, second: 0, tie: 0.5 },
})

const shown = ['history', 'input', 'context', 'expected', 'images', 'documents', 'audio'] as const
const shares = { a: 1, tie: 0.5, b: 0 }

export function parsePairwise(owner: string, options: unknown): PairwiseOptions {
  const schema = z.strictObject({
    ...Object.fromEntries(shown.map((field) => [field, z.optional(z.unknown())])),
    criteria: z.optional(wordsSchema()),
    judge: judgeOption(),
    examples: pairExamplesOption(),
    signal: z.optional(z.custom<AbortSignal>()),
  })
  return parseOptions(owner, schema, options)
}

/**
 * Asks which of two outputs is better, once in each order. A judge that changes its mind with the
 * order has called a tie. Rejects if a judge gives no verdict.
 */
export async function pairwise(
  a: unknown,
  b: unknown,
  options?: PairwiseOptions,
): Promise<PairwiseResult> {
  const { criteria, judge, signal, examples = [], ...given } = parsePairwise(rubric.name, options)
  const answers = { a: answerOf(a, 'The first output'), b: answerOf(b, 'The second output') }
  const sample = withLists(given)
  const material = await materialOf(sample, shownBy({ uses: shown }, sample))
  const lessons = await pairExamples(examples, shown)
  const votes = await allFinished(
    jurorsOf(rubric.name, judge, signal).map(async ({ judge, ask }) => {
      const both = await allFinished(
        (['a', 'b'] as const).map((first) => {
          const taught: Ask = (question) => ask({ ...question, examples: lessons[first] })
          return inOrder(first, answers, material, taught, criteria)
        }),
      )
      const [one, other] = both as [Verdict, Verdict]
      const agree = one.winner === other.winner
      const reason = agree
        ? `With a shown first: ${one.reason}`
        : `A tie: the verdict was "${one.winner}" with a shown first, and "${other.winner}" with b.`
      return {
        score: shares[agree ? one.winner : 'tie'],
        reason: judge ? `${judge}: ${reason}` : reason,
        verdicts: both.map((verdict) => ({ ...(judge && { judge }), ...verdict })),
      }
    }),
  )
  const score = mean(votes.map((vote) => vote.score))
  return {
    winner: winnerOf(score),
    score,
    reason: votes.map((vote) => vote.reason).join('\n'),
    verdicts: votes.flatMap((vote) => vote.verdicts),
  }
}

type Verdict = PairwiseResult['verdicts'][number]

async function inOrder(
  first: 'a' | 'b',
  { a, b }: { a: unknown; b: unknown },
  material: Material,
  ask: Ask,
  criteria: string | undefined,
): Promise<Verdict> {
  const pair = first === 'a' ? { first: a, second: b } : { first: b, second: a }
  const { score, reason } = await choose(
    ask,
    { ...rubric, question: `${rubric.question}\n\n${criteria ?? rubric.criterion}` },
    { ...material, data: { ...material.data, ...pair } },
    { criteria, order: first === 'a' ? 'ab' : 'ba' },
  )
  return { first, winner: winnerOf(first === 'a' ? score : 1 - score), reason }
}

function winnerOf(shareOfA: number): PairwiseResult['winner'] {
  if (shareOfA === 0.5) return 'tie'
  return shareOfA > 0.5 ? 'a' : 'b'
}
