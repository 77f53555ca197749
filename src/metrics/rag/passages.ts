import { type JudgedOptions, judged, mean, parseJudged } from '../judged/judged.js'
import { materialOf, passagesOf } from '../judged/material.js'
import { ruleOnEach, tally } from '../judged/rulings.js'
import { worded } from '../judged/wording.js'
import type { Metric } from '../metric.js'
import { checkClaims } from './claims.js'

const nothingRetrieved = { score: 0, reason: 'The context has no passages.' }

const relevant = worded({
  name: 'contextRelevance',
  threshold: 0.5,
  needs: ['input', 'context'],
  each: 'context',
  question:
    'Does each passage of the context bear on what the input asks? Sharing its words or its ' +
    'general subject is not enough.',
  choices: { relevant: 1, irrelevant: 0 },
})

/** The share of the passages in `context` that bear on `input`. */
export function contextRelevance(options?: JudgedOptions): Metric {
  return judged(relevant, parseJudged(relevant.name, options), async (subject, ask) => {
    const material = await materialOf(subject, ['history', 'input'])
    const rulings = await ruleOnEach(ask, relevant, passagesOf(subject), material)
    return rulings.length > 0 ? tally(rulings, 'passages are relevant') : nothingRetrieved
  })
}

const precise = worded({
  name: 'contextualPrecision',
  needs: ['input', 'context'],
  each: 'context',
  question:
    'Does each passage of the context give something that a right answer to the input would ' +
    'use? If there is a reference answer, that is the right answer.',
  choices: { useful: 1, 'not useful': 0 },
})

/** Whether the useful passages come first in `context`: average precision. */
export function contextualPrecision(options?: JudgedOptions): Metric {
  return judged(precise, parseJudged(precise.name, options), async (subject, ask) => {
    const material = await materialOf(subject, ['history', 'input', 'expected'])
    const rulings = await ruleOnEach(ask, precise, passagesOf(subject), material)
    if (rulings.length === 0) return nothingRetrieved
    const ranks = rulings.flatMap(({ score }, i) => (score === 1 ? [i + 1] : []))
    if (ranks.length === 0) return tally(rulings, 'passages are useful')
    return {
      ...tally(rulings, `passages are useful, ranked ${ranks.join(', ')}`),
      score: mean(ranks.map((rank, found) => (found + 1) / rank)),
    }
  })
}

const recalled = worded({
  name: 'contextualRecall',
  needs: ['expected', 'context'],
  claimsOf: 'expected',
  against: 'context',
  question: 'Could each of the claims be learned from the context alone?',
  choices: { found: 1, missing: 0 },
})

/** The share of the claims in `expected` that `context` holds. */
export function contextualRecall(options?: JudgedOptions): Metric {
  return judged(recalled, parseJudged(recalled.name, options), async (subject, ask) => {
    if (passagesOf(subject).length === 0) return nothingRetrieved
    const rulings = await checkClaims(recalled, subject, ask)
    if (rulings.length === 0) return { skipped: 'The expected answer makes no claims.' }
    return tally(rulings, 'expected claims are in the context')
  })
}
