import * as z from 'zod/mini'
import type { Material } from '../../judge/shown.js'
import { parseOptions } from '../../run/options.js'
import type { Metric, Subject } from '../metric.js'
import type { Sample } from '../sample.js'
import { choose, type Wording } from './choose.js'
import { type JudgedDefinition, type JudgedOptions, judged, parseJudged } from './judged.js'
import { materialOf, sampleFields, shownBy } from './material.js'
import { worded } from './wording.js'

/** A judged metric: one question, and what each answer to it scores. */
export interface Rubric extends Wording {
  name: string
  /** Default 0.7. */
  threshold?: number
  /** Sample fields that the judge must be shown, beside the output. */
  needs?: readonly (keyof Sample)[]
  /** Sample fields that it is shown when the sample has them. */
  uses?: readonly (keyof Sample)[]
}

type OwnRubric = Rubric & JudgedDefinition

/** `own` is the user's share of the wording, which a recorded verdict must have been asked. */
export function rubricMetric(
  rubric: OwnRubric,
  options: JudgedOptions,
  own?: Record<string, unknown>,
): Metric {
  return judged(rubric, options, async (subject, ask) =>
    choose(ask, rubric, await materialFor(rubric, subject), own),
  )
}

/** What the judge of a rubric is shown. */
export function materialFor(rubric: JudgedDefinition, subject: Subject): Promise<Material> {
  const output = rubric.ignoresOutput ? [] : ['output' as const]
  return materialOf(subject, [...shownBy(rubric, subject), ...output])
}

/** One of our own rubrics. A release may reword it and still replay; it may not rename a choice. */
export function builtIn(rubric: OwnRubric): (options?: JudgedOptions) => Metric {
  worded(rubric)
  return (options) => rubricMetric(rubric, parseJudged(rubric.name, options))
}

/** @internal */
export function wordsSchema(): z.ZodMiniString<string> {
  return z.string().check(z.refine((words) => words.trim() !== '', 'must not be blank'))
}

/** @internal Schemas for the parts of a rubric that a user may write. */
export function rubricParts() {
  const score = z.number().check(z.gte(0), z.lte(1))
  const differ = (choices: object): boolean => new Set(Object.values(choices)).size > 1
  return {
    steps: z.optional(z.array(wordsSchema())),
    choices: z
      .record(wordsSchema(), score)
      .check(z.refine(differ, 'needs at least two choices with different scores')),
    needs: z.optional(z.array(z.enum(sampleFields))),
  }
}

/**
 * Makes a judged metric from your own rubric. Editing its question, steps or labels asks the judge
 * again; editing what a label scores does not.
 */
export function judgedMetric(rubric: Rubric): (options?: JudgedOptions) => Metric {
  const parts = rubricParts()
  const schema = z.strictObject({
    name: wordsSchema(),
    threshold: z.optional(z.number().check(z.gte(0), z.lte(1))),
    question: wordsSchema(),
    ...parts,
    uses: parts.needs,
  })
  const checked = parseOptions('judgedMetric', schema, rubric)
  const { name, question, steps, choices } = checked
  const own = { question, steps, choices: Object.keys(choices) }
  return (options) => rubricMetric(checked, parseJudged(name, options), own)
}
