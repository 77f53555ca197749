import { contains, faithfulness, fe, recallAtK, stepExists, withMetrics } from 'frozen-eval'
import { harness, mockNode } from 'frozen-eval/langgraph'
import { expect, test } from 'vitest'
import { graph } from './agent.js'

const rag = harness(graph, { inputKey: 'question', outputKey: 'answer' })
const input = 'How long are backups kept?'

test(
  'answers from its sources',
  withMetrics(
    faithfulness(),
    contains('30 days'),
    stepExists('retrieve'),
  )(async () => {
    const { response, state } = await rag.chat(input)
    await fe.score(response, { input, context: state.passages.map(({ text }) => text) })
  }),
)

test(
  'retrieves the right page',
  withMetrics(recallAtK(1, { threshold: 1 }))(async () => {
    const { updates, goto } = await rag.node('retrieve').run({ question: input })
    expect(goto).toBe('generate')
    await fe.score(updates.passages, { expected: ['backups'] })
  }),
)

test('declines when nothing is found', async () => {
  const { nodes } = await rag.mocked(mockNode('retrieve').updates({ passages: [] })).chat(input)
  expect(nodes).toEqual(['retrieve', 'decline'])
})
