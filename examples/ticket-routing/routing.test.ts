import { criteria, defineMetric, evalSuite, loadDataset, toolCallAccuracy } from 'frozen-eval'
import { intents, type Routed, route } from './agent.js'

const tickets = loadDataset(new URL('./tickets.csv', import.meta.url), {
  columns: { input: 'instruction', expected: 'intent' },
})

const intent = defineMetric({
  name: 'intent',
  measure({ output, expected }) {
    const { label } = output as Routed
    return { score: label === expected, reason: `Expected ${expected}, and got ${label}.` }
  },
})

evalSuite('routing', {
  data: tickets,
  variants: { small: { model: 'gpt-5.4-mini' }, large: { model: 'gpt-5.4' } },
  task: (row, variant) => route(row.input, variant.model),
  metrics: [
    intent(),
    toolCallAccuracy({ name: 'lookup' }),
    criteria('The reply says what happens next.', { name: 'helpful', threshold: 0.5 }),
  ],
  groupBy: 'category',
  labels: intents,
  require: { passRate: 0.6, macroF1: 0.7, mean: { helpful: 0.75 } },
})
