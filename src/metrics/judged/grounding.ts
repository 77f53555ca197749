import type { Metric } from '../metric.js'
import { choose } from './choose.js'
import { type JudgedOptions, judged, parseJudged } from './judged.js'
import { isBlank, passagesOf } from './material.js'
import { materialFor, type Rubric } from './rubric.js'
import { worded } from './wording.js'

/** Blank passages are a fault in the data. An empty list is a search that found nothing, and is judged. */
function againstContext(rubric: Rubric): (options?: JudgedOptions) => Metric {
  worded(rubric)
  return (options) =>
    judged(rubric, parseJudged(rubric.name, options), async (subject, ask) => {
      const material = await materialFor(rubric, subject)
      const passages = passagesOf(subject)
      if (passages.length === 0 || !passages.every(isBlank)) return choose(ask, rubric, material)
      return { score: 0, reason: 'The context is blank, so it supports nothing.' }
    })
}

/** Scores 1 when the output makes up nothing beyond `context`. */
export const hallucination = againstContext({
  name: 'hallucination',
  needs: ['context'],
  uses: ['history', 'input'],
  question: 'Does the answer state as fact anything that the context does not back up?',
  steps: [
    'Check each name, number, date, quotation and source against the context.',
    'What the user said, plain inference and everyday knowledge are not inventions.',
    'Leaving something out, or admitting to not knowing, is not an invention.',
    'An invention is minor if no reader would act differently because of it.',
  ],
  choices: { grounded: 1, 'minor invention': 0.5, 'major invention': 0 },
})

/** Whether the output, such as a summary, keeps the facts of `context` as they are. */
export const factualConsistency = againstContext({
  name: 'factualConsistency',
  needs: ['context'],
  uses: ['input'],
  question: 'Where the answer speaks of what is in the context, does it keep the facts the same?',
  steps: [
    'Compare who did what, when, how much, why and how certainly.',
    'Overstating, or dropping a condition, distorts. A changed or reversed fact contradicts.',
    'What the context is silent on does not count here, and nor does what the answer leaves out.',
  ],
  choices: { consistent: 1, distorts: 0.5, contradicts: 0 },
})
