import type { Run } from '../../run/run.js'
import type { Metric } from '../metric.js'
import { checkCallsKnown } from '../tools/calls.js'
import { choose } from './choose.js'
import { type JudgedOptions, judged, parseJudged } from './judged.js'
import { jsonOf } from './material.js'
import { materialFor } from './rubric.js'
import { worded } from './wording.js'

const rubric = worded({
  name: 'taskCompletion',
  needs: ['input'],
  uses: ['history', 'expected', 'toolCalls'],
  question: 'Did the system get done what it was asked to do?',
  steps: [
    'Work out what must be true at the end, using the reference answer if there is one.',
    'Where tool calls are shown, an action counts only if a call did it and did not fail.',
    'A plan or a promise is not completion. The route taken does not matter.',
  ],
  choices: { completed: 1, 'partly completed': 0.5, 'not completed': 0 },
})

/** Whether the agent did the task in `input`, going by its tool calls as well as its answer. */
export function taskCompletion(options?: JudgedOptions): Metric {
  return judged(rubric, parseJudged(rubric.name, options), async (subject, ask) => {
    checkCallsKnown(subject)
    const material = await materialFor(rubric, subject)
    const { run, toolCalls } = subject
    const results = run && toolCalls === run.toolCalls ? toolResults(run) : []
    if (results.length > 0) material.data.toolResults = jsonOf(results)
    return choose(ask, rubric, material)
  })
}

/** What wrapped tools returned, or else the results that the model was last shown. */
function toolResults({ spans, llmCalls }: Run): unknown[] {
  const ran = spans.filter((span) => span.kind === 'tool')
  if (ran.length > 0) return ran.map(({ name, result, error }) => ({ name, result, error }))
  const shown = llmCalls.map(({ messages = [] }) => messages.filter(({ role }) => role === 'tool'))
  return shown.findLast((results) => results.length > 0)?.map(({ content }) => content) ?? []
}
