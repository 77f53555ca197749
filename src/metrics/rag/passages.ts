import {
  type JudgedDefinition,
  type JudgedOptions,
  judged,
  mean,
  parseJudged,
} from '../judged/judged.js'
import type { Ask } from '../judged/jury.js'
import { isBlank, materialOf, passagesOf } from '../judged/material.js'
import { type ItemWording, type Ruling, ruleOnEach, tally } from '../judged/rulings.js'
import { worded } from '../judged/wording.js'
import type { Metric, Subject } from '../metric.js'
import { checkClaims } from './claims.js'

const nothingRetrieved = { score: 0, reason: 'The context has no passages.' }

/** No rulings if every passage is blank. A blank one among others scores 0, whatever is said of it. */
async function ruleOnPassages(
  wording: ItemWording & JudgedDefinition,
  subject: Subject,
  ask: Ask,
): Promise<Ruling[]> {
  const material = await materialOf(subject, ['input', ...(wording.uses ?? [])])
  const passages = passagesOf(subject)
  if (passages.every(isBlank)) return []
  const rulings = await ruleOnEach(ask, wording, passages, material)
  const blank = { choice: 'blank', score: 0, reason: 'It holds no text.' }
  return rulings.map((ruling) => (isBlank(ruling.text) ? { ...ruling, ...blank } : ruling))
}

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
  const definition = { ...relevant, uses: ['history'] as const, ignoresOutput: true }
  return judged(definition, parseJudged(relevant.name, options), async (subject, ask) => {
    const rulings = await ruleOnPassages(definition, subject, ask)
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
  const definition = { ...precise, uses: ['history', 'expected'] as const, ignoresOutput: true }
  return judged(definition, parseJudged(precise.name, options), async (subject, ask) => {
    const rulings = await ruleOnPassages(definition, subject, ask)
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
  const definition = { ...recalled, uses: ['input'] as const, ignoresOutput: true }
  return judged(definition, parseJudged(recalled.name, options), async (subject, ask) => {
    if (passagesOf(subject).every(isBlank)) return nothingRetrieved
    const rulings = await checkClaims(recalled, subject, ask)
    if (rulings.length === 0) return { skipped: 'The expected answer makes no claims.' }
    return tally(rulings, 'expected claims are in the context')
  })
}
