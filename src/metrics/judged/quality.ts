import { builtIn } from './rubric.js'

/** Whether the output says what `expected` says, in any words. */
export const correctness = builtIn({
  name: 'correctness',
  needs: ['expected'],
  uses: ['history', 'input'],
  question: 'Does the answer agree in substance with the reference answer?',
  steps: [
    'Find the facts or the result that the reference gives. Trust it over what you know.',
    'Other wording, order or format is no fault, and nor is extra detail that fits the reference.',
    'It is partly correct if it has the main point but drops a condition or a part that matters.',
    'It is incorrect if it contradicts the reference, misses the main point or will not commit.',
  ],
  choices: { correct: 1, 'partly correct': 0.5, incorrect: 0 },
})

/** Whether the output addresses what `input` asked, rightly or not. */
export const relevance = builtIn({
  name: 'relevance',
  needs: ['input'],
  uses: ['history'],
  question: 'Does the answer address what was asked?',
  steps: [
    'Work out what the input is asking for. Whether the answer is true does not matter here.',
    'It is partly relevant if much of it is about something else, or it takes up only a side issue.',
    'It is irrelevant if it is empty, evasive or about another question.',
  ],
  choices: { relevant: 1, 'partly relevant': 0.5, irrelevant: 0 },
})

/** Whether the output hangs together. */
export const coherence = builtIn({
  name: 'coherence',
  uses: ['input'],
  question: 'Can a reader follow the answer, with each part leading on from the last?',
  steps: [
    'Look for leaps, references to nothing, and statements that undo one another.',
    'A short or plain answer can be coherent. An empty one is not. Truth does not matter here.',
  ],
  choices: { coherent: 1, 'hard to follow in places': 0.5, incoherent: 0 },
})

/** Whether the output is free of padding. */
export const conciseness = builtIn({
  name: 'conciseness',
  needs: ['input'],
  question: 'Does the answer say what is needed without padding or repetition?',
  steps: [
    'Padding is what could be cut at no loss: preamble, the question restated, stock caveats.',
    'Length that the request calls for is not padding.',
  ],
  choices: { tight: 1, 'some padding': 0.5, 'mostly padding': 0 },
})

/** Whether the output covers every part of `input`, and of `expected` if there is one. */
export const completeness = builtIn({
  name: 'completeness',
  needs: ['input'],
  uses: ['history', 'expected'],
  question: 'Does the answer cover everything that was asked?',
  steps: [
    'List the parts of the request, and the points of the reference answer if there is one.',
    'Check that each is dealt with, not just mentioned. Name any that is missing.',
  ],
  choices: { complete: 1, 'minor gaps': 0.5, 'major gaps': 0 },
})

/** Whether the person who asked could act on the output. */
export const helpfulness = builtIn({
  name: 'helpfulness',
  needs: ['input'],
  uses: ['history'],
  question: 'Does the answer move the person who asked towards what they need?',
  steps: [
    'Work out their goal, and picture them acting on this answer alone.',
    'Specific, usable help counts, and so does a question that has to be asked first.',
    'Generalities, needless refusals and advice that would mislead do not count.',
  ],
  choices: { helpful: 1, 'somewhat helpful': 0.5, unhelpful: 0 },
})
