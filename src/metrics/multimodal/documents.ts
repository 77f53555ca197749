import { builtIn } from '../judged/rubric.js'

// A document is a PDF, or pictures of its pages.
const needsOneOf = ['documents', 'images'] as const

/** Whether the output answers `input` rightly from the document. */
export const documentUnderstanding = builtIn({
  name: 'documentUnderstanding',
  needs: ['input'],
  needsOneOf,
  uses: ['history', 'expected'],
  question: 'Going by the attached document, is the answer right about what the input asks?',
  steps: [
    'Find the answer yourself, minding headings, tables, footnotes and which label goes with what.',
    'A reference answer settles any doubt. If the document does not say, the right answer says so.',
  ],
  choices: { understands: 1, 'partly understands': 0.5, misunderstands: 0 },
})

/** Whether the figures and tables that the output cites exist, and show what it says they do. */
export const figureReferences = builtIn({
  name: 'figureReferences',
  needsOneOf,
  uses: ['input'],
  question: 'Does the answer refer rightly to the figures and tables of the attached document?',
  steps: [
    'Check that each one it cites exists under that number or name, and shows what is claimed.',
    'Citing none is imprecise if the answer rests on one, and otherwise accurate.',
  ],
  choices: { accurate: 1, imprecise: 0.5, wrong: 0 },
})

/** Whether the output and the pictures that go with it tell the same story. */
export const textImageAgreement = builtIn({
  name: 'textImageAgreement',
  needsOneOf,
  uses: ['input'],
  question: 'Do the text of the answer and the attached pictures or figures agree with each other?',
  steps: [
    'Set each caption, description and number in the text against the picture that it goes with.',
    'A picture that has nothing to do with the text disagrees. Neither need repeat the other.',
  ],
  choices: { agree: 1, 'minor mismatch': 0.5, disagree: 0 },
})

/** Whether all that the output states is borne out by the text or the pictures of its sources. */
export const documentFaithfulness = builtIn({
  name: 'documentFaithfulness',
  needsOneOf,
  uses: ['input', 'context'],
  question: 'Is all that the answer states borne out by the attached files, or by the context?',
  steps: [
    'Check each name, number and claim against both the text and the pictures, charts and tables.',
    'Either may bear a claim out, but it is unfaithful if the other contradicts it unremarked.',
    'What you know from elsewhere does not count. Leaving things out is no fault.',
  ],
  choices: { faithful: 1, 'wrong in a detail': 0.5, unfaithful: 0 },
})
