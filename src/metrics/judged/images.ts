import type { Metric } from '../metric.js'
import { type JudgedOptions, parseJudged } from './judged.js'
import { builtIn, rubricMetric } from './rubric.js'
import { worded } from './wording.js'

/** Whether what the output says about `images` is true of them. */
export const imageFaithfulness = builtIn({
  name: 'imageFaithfulness',
  needs: ['images'],
  uses: ['input'],
  question: 'Is what the answer says about the attached images borne out by them?',
  steps: [
    'Check each object, count, colour, position and piece of writing that it mentions.',
    'What cannot be made out in the images is not borne out. Leaving things out is no fault.',
  ],
  choices: { faithful: 1, 'wrong in a detail': 0.5, unfaithful: 0 },
})

const adherence = worded({
  name: 'promptAdherence',
  needs: ['input', 'images'],
  question: 'The attached images were made from the input. Do they show what it asks for?',
  steps: [
    'List what it asks for: subjects, how many, their features and places, any writing, the style.',
    'Check each in every image, and name any that is missing or wrong. Beauty does not count.',
  ],
  choices: { follows: 1, 'misses a detail': 0.5, 'does not follow': 0 },
})

/** Whether generated `images` show what the prompt in `input` asked for. The output is not read. */
export function promptAdherence(options?: JudgedOptions): Metric {
  return rubricMetric({ ...adherence, ignoresOutput: true }, parseJudged(adherence.name, options))
}
