import {
  correctness,
  costUnder,
  criteria,
  fe,
  relevance,
  toolCalled,
  withMetrics,
} from 'frozen-eval'
import { test } from 'vitest'
import { agent } from './agent.js'

test(
  'refund policy',
  withMetrics(
    correctness({ threshold: 0.8, weight: 2 }),
    relevance(),
    toolCalled('lookup_policy', { args: { topic: 'returns' } }),
    costUnder(0.01),
  )(async () => {
    const input = 'Can I return an opened item?'
    await fe.score(await agent(input), { input, expected: 'Yes, within 30 days.' })
  }),
)

test(
  'order status',
  withMetrics(
    criteria('Says when the order will arrive.'),
    toolCalled('lookup_order', { args: { id: 'A-1042' } }),
  )(async () => {
    const input = 'Where is my order A-1042?'
    await fe.score(await agent(input), { input })
  }),
)
