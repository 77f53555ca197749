import { builtIn } from '../judged/rubric.js'

/** Whether the transcript in the output means what `audio`, or the `expected` transcript, does. */
export const transcriptMeaning = builtIn({
  name: 'transcriptMeaning',
  needsOneOf: ['audio', 'expected'],
  question:
    'The answer is a transcript. Does it mean what was said, as the attached audio or the ' +
    'reference answer gives it?',
  steps: [
    'Fillers, false starts, punctuation, spelling and digits for number words change nothing.',
    'A wrong name, number or negation, or a statement lost or made up, changes the meaning.',
  ],
  choices: { 'same meaning': 1, 'loses a nuance': 0.5, 'changes the meaning': 0 },
})

/** Whether the output names the feeling that can be heard in `audio`. */
export const speechSentiment = builtIn({
  name: 'speechSentiment',
  needs: ['audio'],
  uses: ['input', 'expected'],
  question: 'Does the answer give the sentiment of the speaker in the attached audio rightly?',
  steps: [
    'Listen to pitch, pace and loudness as well as the words. In sarcasm the tone decides.',
    'The right feeling at the wrong strength, or only one of two, is partly right.',
  ],
  choices: { right: 1, 'partly right': 0.5, wrong: 0 },
})
