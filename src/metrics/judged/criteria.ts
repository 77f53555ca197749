import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import type { Metric } from '../metric.js'
import type { Sample } from '../sample.js'
import { type JudgedOptions, judgedOptions, parseJudged } from './judged.js'
import { rubricMetric, rubricParts } from './rubric.js'
import { worded } from './wording.js'

export interface CriteriaOptions extends JudgedOptions {
  /** How the judge should go about it, in order. */
  steps?: readonly string[]
  /** Your own labels, each with its score from 0 to 1. */
  choices?: Readonly<Record<string, number>>
  /** Sample fields that must be there. `toolCalls` and `metadata` are shown only if named here. */
  needs?: readonly (keyof Sample)[]
}

const criteriaRubric = worded({
  name: 'criteria',
  uses: ['history', 'input', 'context', 'expected', 'images'],
  question: 'How does the answer stand against this criterion?',
  choices: { met: 1, 'partly met': 0.5, 'not met': 0 },
})

/** Judges the output by a criterion in your own words. */
export function criteria(criterion: string, options?: CriteriaOptions): Metric {
  requireWords([criterion], "criteria('Apologises once, and offers a next step.')")
  const parts = rubricParts()
  const schema = judgedOptions({ ...parts, choices: z.optional(parts.choices) })
  const { steps, choices, needs, ...rest } = parseOptions('criteria', schema, options)
  const question = `${criteriaRubric.question}\n\n${criterion}`
  const uses = [...criteriaRubric.uses, 'documents', 'audio'] as const
  const rubric = { ...criteriaRubric, question, uses, steps, needs, ...(choices && { choices }) }
  return rubricMetric(rubric, rest, { criterion, steps, choices: choices && Object.keys(choices) })
}

const toneRubric = worded({
  name: 'tone',
  uses: ['input'],
  question:
    'Is the answer written in the tone below? Judge its manner, word choice and register from ' +
    'start to end, and not whether it is right.',
  choices: { matches: 1, 'partly matches': 0.5, 'does not match': 0 },
})

/** Whether the output is written in a tone, such as `'formal'` or `'warm but brief'`. */
export function tone(wanted: string, options?: JudgedOptions): Metric {
  requireWords([wanted], "tone('formal')")
  const rubric = { ...toneRubric, question: `${toneRubric.question}\n\n${wanted}` }
  return rubricMetric(rubric, parseJudged('tone', options), { tone: wanted })
}

/** Checks the text, or texts, that a metric takes before its options. */
export function requireWords(texts: readonly unknown[], example: string): void {
  if (texts.length > 0 && texts.every((one) => typeof one === 'string' && one.trim())) return
  const name = example.slice(0, example.indexOf('('))
  throw new FrozenEvalError('usage', `${name} takes its text first, then any options: ${example}.`)
}
