import { expect, test, vi } from 'vitest'
import { evaluate } from '../../../src/metrics/evaluate.js'
import {
  answerCorrectness,
  contextRelevance,
  contextualPrecision,
  contextualRecall,
  faithfulness,
} from '../../../src/metrics/rag/index.js'
import { blocks, judgeServer, scoreOf } from '../../judge/scripted.js'

/** Each word is a claim, borne out if the evidence has it. A passage is good if it starts with +. */
function judge({ prompt, schema: { properties } }) {
  const evidence = blocks(prompt, '(?:context|expected|output)').join(' ')
  if (properties.claims) return { claims: evidence.split(' ').filter((word) => word !== 'Sorry') }
  const [yes, no] = properties.rulings.items.properties.choice.enum
  const claims = blocks(prompt, 'claims')
  const good = claims.length
    ? claims.map((claim) => evidence.includes(claim))
    : blocks(prompt, 'context').map((passage) => passage.startsWith('+'))
  const rulings = good.map((is, i) => ({
    id: `${i + 1}`,
    reason: 'Looked.',
    choice: is ? yes : no,
  }))
  return { rulings: rulings.toReversed() }
}

test.for([
  [faithfulness, 'a b c d', { context: ['a b', 'd'] }, 3 / 4],
  [faithfulness, 'a a a b', { context: 'a' }, 1 / 2],
  [faithfulness, 'a', { context: [] }, 0],
  [contextualRecall, '', { expected: 'a b c', context: ['c'] }, 1 / 3],
  [contextualRecall, '', { expected: 'a', context: [] }, 0],
  [contextRelevance, '', { context: ['+a', '-b', '-c', '+d', '-e'] }, 2 / 5],
  [contextRelevance, '', { context: [] }, 0],
  [contextualPrecision, '', { context: ['+a', '+b', '-c'] }, 1],
  [contextualPrecision, '', { context: ['+a', '-b', '+c'] }, (1 + 2 / 3) / 2],
  [contextualPrecision, '', { context: ['-a', '-b', '+c'] }, 1 / 3],
  [contextualPrecision, '', { context: ['-a'] }, 0],
  [answerCorrectness, 'a b x y', { expected: 'a b c' }, 4 / 7],
  [answerCorrectness, 'x', { expected: 'a' }, 0],
  [answerCorrectness, '', { expected: 'a' }, 0],
])('%o of %j with %j', async ([metric, output, sample, score]) => {
  expect((await scoreOf(metric({ judge }), output, { input: 'Q', ...sample })).score).toBeCloseTo(
    score,
    12,
  )
})

test('the reason lists the claims that fell short, and no other', async () => {
  expect((await scoreOf(faithfulness({ judge }), 'tea gin', { context: 'tea' })).reason).toBe(
    '1 of 2 claims are supported by the context.\n- unsupported: "gin" Looked.',
  )
  const { reason } = await scoreOf(answerCorrectness({ judge }), 'tea gin', { expected: 'tea jam' })
  expect(reason).toMatch(/unsupported: "gin".*missing: "jam"/s)
})

test('an answer with no claims is skipped, which alone is no pass', async () => {
  const spy = vi.fn(judge)
  for (const output of ['', 'Sorry']) {
    const result = await evaluate(faithfulness({ judge: spy }), output, { context: 'a' })
    expect(result).toMatchObject({ passed: false, metrics: [{ status: 'skipped' }] })
  }
  expect(spy).toHaveBeenCalledTimes(1)
})

test.for(['openai', 'anthropic'])(
  'five claims need five rulings from %s, one each',
  async (provider) => {
    for (const ids of ['', '12', '12344', '123455', '123456', '01234', '12345']) {
      const rulings = [...ids].map((id) => ({ id, reason: '', choice: 'supported' }))
      const server = await judgeServer(JSON.stringify({ claims: [...'abcde'], rulings }), provider)
      const { score } = await scoreOf(faithfulness({ judge: server.judge }), 'x', { context: 'x' })
      expect([ids, score]).toEqual([ids, ids === '12345' ? 1 : undefined])
    }
  },
)
