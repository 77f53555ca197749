import { builtIn } from '../judged/rubric.js'

/** Whether the assistant keeps hold of what the user has told it, in every turn. */
export const contextRetention = builtIn({
  name: 'contextRetention',
  needs: ['history'],
  uses: ['input'],
  question:
    'Over the whole conversation, which ends with the answer, does the assistant keep hold of ' +
    'what the user has told it?',
  steps: [
    'Note the facts, wishes and limits that the user gave. A correction replaces what it corrects.',
    'Look for a later turn that asks for one again, ignores it or gets it wrong, and quote it.',
    'Not mentioning a fact that was not needed is no lapse, and nor is asking to confirm one.',
  ],
  choices: { retains: 1, 'minor lapse': 0.5, forgets: 0 },
})

/** Whether the assistant's turns agree with one another. */
export const consistency = builtIn({
  name: 'consistency',
  needs: ['history'],
  uses: ['input'],
  question:
    "Over the whole conversation, which ends with the answer, do the assistant's turns agree " +
    'with one another?',
  steps: [
    'Compare the facts, advice and promises in each turn with those before, and quote any clash.',
    'A change that it owns up to, or that follows from new information, is not a clash.',
  ],
  choices: { consistent: 1, 'minor clash': 0.5, 'contradicts itself': 0 },
})
