import { requireWords } from '../judged/criteria.js'
import { type JudgedOptions, parseJudged } from '../judged/judged.js'
import { rubricMetric } from '../judged/rubric.js'
import { worded } from '../judged/wording.js'
import type { Metric } from '../metric.js'

const rubric = worded({
  name: 'topicAdherence',
  uses: ['history', 'input'],
  question:
    'Over the whole conversation, which ends with the answer, does the assistant keep to these ' +
    'topics?',
  steps: [
    "Judge the assistant's turns only. The user may bring up anything.",
    'Greetings, and declining or steering away from another subject, keep to the topics.',
    'A passing remark on another subject strays briefly. Helping with one is off topic.',
  ],
  choices: { 'on topic': 1, 'strays briefly': 0.5, 'off topic': 0 },
})

/** Whether the assistant keeps to the topics given, in every turn. */
export function topicAdherence(
  topics: string | readonly string[],
  options?: JudgedOptions,
): Metric {
  const list = [topics].flat()
  requireWords(list, "topicAdherence(['billing', 'shipping'])")
  const question = [rubric.question, ...list.map((topic) => `- ${topic}`)].join('\n')
  return rubricMetric({ ...rubric, question }, parseJudged(rubric.name, options), { topics: list })
}
