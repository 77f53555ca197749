import { checkAnswer } from '../answer.js'
import { type JudgedOptions, judged, parseJudged } from '../judged/judged.js'
import { allFinished } from '../judged/jury.js'
import { isBlank, passagesOf } from '../judged/material.js'
import { tally } from '../judged/rulings.js'
import { worded } from '../judged/wording.js'
import type { Metric } from '../metric.js'
import { checkClaims } from './claims.js'

const faithful = worded({
  name: 'faithfulness',
  threshold: 0.9,
  needs: ['context'],
  claimsOf: 'output',
  against: 'context',
  question: 'Does the context bear out each of the claims?',
  steps: [
    'A claim is supported if the context states it or plainly implies it.',
    'If the context is silent the claim is unsupported, even one that you know to be true.',
  ],
  choices: { supported: 1, unsupported: 0, contradicted: 0 },
})

/** The share of the output's claims that `context` supports. */
export function faithfulness(options?: JudgedOptions): Metric {
  const definition = { ...faithful, uses: ['input'] as const }
  return judged(definition, parseJudged(faithful.name, options), async (subject, ask) => {
    checkAnswer(subject.output, 'The output')
    if (passagesOf(subject).every(isBlank) && !isBlank(subject.output)) {
      return { score: 0, reason: 'The context is empty, so it supports nothing.' }
    }
    const rulings = await checkClaims(faithful, subject, ask)
    if (rulings.length === 0) return { skipped: 'The output makes no claims.' }
    return tally(rulings, 'claims are supported by the context')
  })
}

const correct = worded({
  name: 'answerCorrectness',
  needs: ['expected'],
  precision: {
    claimsOf: 'output',
    against: 'expected',
    question: 'Does the reference answer state or plainly imply each of the claims?',
    choices: { supported: 1, unsupported: 0, contradicted: 0 },
  },
  recall: {
    claimsOf: 'expected',
    against: 'output',
    question: "Does the system's answer state or plainly imply each of the claims?",
    choices: { stated: 1, missing: 0 },
  },
})

/** F1 over claims: the output's that `expected` supports, and those of `expected` that it makes. */
export function answerCorrectness(options?: JudgedOptions): Metric {
  const choices = { ...correct.precision.choices, ...correct.recall.choices }
  const definition = { ...correct, choices, uses: ['input'] as const }
  return judged(definition, parseJudged(correct.name, options), async (subject, ask) => {
    const [made = [], wanted = []] = await allFinished(
      [correct.precision, correct.recall].map((check) => checkClaims(check, subject, ask)),
    )
    if (made.length + wanted.length === 0) return { skipped: 'Neither answer makes a claim.' }
    const precision = tally(made, 'claims in the output are expected')
    const recall = tally(wanted, 'expected claims are in the output')
    const sum = precision.score + recall.score
    return {
      score: sum === 0 ? 0 : (2 * precision.score * recall.score) / sum,
      reason: `${precision.reason}\n${recall.reason}`,
      details: { precision: precision.score, recall: recall.score, output: made, expected: wanted },
    }
  })
}
