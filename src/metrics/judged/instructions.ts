import * as z from 'zod/mini'
import { parseOptions } from '../../run/options.js'
import type { Metric } from '../metric.js'
import { type JudgedOptions, judged, judgedOptions } from './judged.js'
import { materialFor, rubricMetric, wordsSchema } from './rubric.js'
import { ruleOnEach, tally } from './rulings.js'
import { worded } from './wording.js'

export interface InstructionFollowingOptions extends JudgedOptions {
  /** Each is ruled on by itself. With none, the judge looks for them in `input` and `history`. */
  instructions?: readonly string[]
}

const rubric = worded({
  name: 'instructionFollowing',
  threshold: 1,
  needs: ['input'],
  uses: ['history', 'input'],
  question: 'Does the answer obey the instructions that the system was given?',
  steps: [
    'Find each one in the input and the history: on content, format, length, language and style.',
    'Check each to the letter, and name any that is broken. Quality does not matter here.',
  ],
  choices: { 'follows all': 1, 'follows some': 0.5, 'follows none': 0 },
  listed: {
    each: 'instructions',
    question:
      'Does the answer obey each of the instructions? Check it to the letter. One whose ' +
      'condition never arises is followed.',
    choices: { followed: 1, broken: 0 },
  },
})

/** Whether the output obeys its instructions. */
export function instructionFollowing(options?: InstructionFollowingOptions): Metric {
  const list = z.optional(z.array(wordsSchema()).check(z.minLength(1)))
  const schema = judgedOptions({ instructions: list })
  const { instructions, ...rest } = parseOptions(rubric.name, schema, options)
  if (!instructions) return rubricMetric(rubric, rest)
  return judged(
    { ...rubric, needs: [], choices: rubric.listed.choices },
    rest,
    async (subject, ask) => {
      const material = await materialFor(rubric, subject)
      const rulings = await ruleOnEach(ask, rubric.listed, instructions, material)
      return tally(rulings, 'instructions are followed')
    },
  )
}
