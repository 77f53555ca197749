import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import * as conversation from '../../../src/metrics/conversation/index.js'
import { evaluate } from '../../../src/metrics/evaluate.js'
import * as judged from '../../../src/metrics/judged/index.js'
import { currentRubrics } from '../../../src/metrics/judged/rubrics.js'
import { wordings } from '../../../src/metrics/judged/wording.js'
import * as multimodal from '../../../src/metrics/multimodal/index.js'
import * as answers from '../../../src/metrics/rag/answers.js'
import * as passages from '../../../src/metrics/rag/passages.js'
import { useCassette } from '../../../src/replay/session/use-cassette.js'
import { runOf } from '../../../src/run/run.js'
import {
  agreeable,
  agreeing,
  blocks,
  judgeServer,
  png,
  scoreOf,
  spyJudge,
} from '../../judge/scripted.js'
import { tempPath } from '../../support/temp.js'
import { call, reply } from '../tools/runs.js'

const { pairwise, rank, judgedMetric, embeddingSimilarity, ...factories } = {
  ...judged,
  ...answers,
  ...passages,
  ...conversation,
}
const { criteria, instructionFollowing, taskCompletion, toxicity } = factories
const make = (name, options) =>
  ['criteria', 'tone', 'topicAdherence'].includes(name)
    ? factories[name]('travel', options)
    : factories[name](options)
const full = {
  input: 'Capital of France?',
  expected: 'Paris',
  context: ['Paris is the capital.'],
  history: [{ role: 'user', content: 'Hello' }],
  images: [png],
}
const manual = readFileSync(new URL('../../../docs/judged-metrics.md', import.meta.url), 'utf8')

describe.each(Object.keys(factories))('%s', (name) => {
  test('scores 1 at best and 0 at worst, and errors on an empty reply', async () => {
    const worst = ({ schema }) =>
      agreeable(
        JSON.parse(JSON.stringify(schema), (key, value) =>
          key === 'enum' ? value.toReversed() : value,
        ),
      )
    const results = [spyJudge(), worst, () => '{}'].map((judge) =>
      scoreOf(make(name, { judge }), 'Paris', full),
    )
    expect(await Promise.all(results)).toMatchObject([
      { name, status: 'passed', score: 1 },
      { status: 'failed', score: 0, reason: expect.stringContaining('Fine.') },
      { status: 'errored', score: undefined },
    ])
  })

  test('names a missing field, or a missing output, before any judge is asked', async () => {
    const judge = spyJudge()
    const metric = make(name, { judge })
    for (const need of metric.needs) {
      const { metrics } = await evaluate([metric, toxicity({ judge })], 'x', {
        ...full,
        [need]: undefined,
      })
      expect(metrics[0].reason).toContain(`"${need}"`)
    }
    const ofContext = /^(context(Relevance|ual)|promptAdherence)/.test(name)
    if (!ofContext)
      expect((await evaluate(metric, undefined, { ...full, expected: '' })).passed).toBe(false)
    expect(judge).not.toHaveBeenCalled()
    expect(() => make(name, { treshold: 1 })).toThrow(/unknown option/)
  })

  test('has its needs and threshold in the manual', () => {
    const { needs, threshold } = make(name)
    const row = manual.split('\n').find((line) => line.startsWith(`| \`${name}(`))
    const [, listed, figure] = row.split(/ +\| +/)
    expect([listed, figure]).toEqual([
      needs.map((need) => `\`${need}\``).join(', ') || '-',
      String(threshold),
    ])
  })
})

test.for(['openai', 'anthropic'])(
  'all record through %s, replay, and carry their rubric',
  async (provider) => {
    const { judge, close } = await judgeServer(agreeing, provider)
    const path = tempPath()
    const all = () =>
      evaluate(
        Object.keys(factories).map((name) => make(name)),
        'Paris',
        full,
      )
    const live = await useCassette({ path, judge }, all)
    await close()
    expect(live).toMatchObject({ passed: true, score: 1 })
    expect(await useCassette({ path, mode: 'none' }, all)).toEqual(live)
    const { spans } = JSON.parse(readFileSync(path, 'utf8'))
    const { pairwise, simulatedUser, ...current } = currentRubrics()
    for (const name of Object.keys(multimodal)) delete current[name]
    expect(Object.fromEntries(spans.map(({ name, rubric }) => [name, rubric]))).toEqual(current)
  },
)

test("rewording a rubric changes its hash and no other's; a new threshold changes none", ({
  onTestFinished,
}) => {
  const [before, bias] = [currentRubrics(), wordings.get('bias')]
  onTestFinished(() => void wordings.set('bias', bias))
  wordings.set('bias', { ...bias, threshold: 0.1 })
  expect(currentRubrics()).toEqual(before)
  wordings.set('bias', { ...bias, question: 'Fair?' })
  expect(currentRubrics()).toEqual({ ...before, bias: expect.not.stringMatching(before.bias) })
})

test("criteria takes steps and the user's own choices", async () => {
  const judge = ({ system }) => ({ reason: system.match(/^2\. .*/m)[0], choice: 3 })
  const metric = criteria('Rhymes.', {
    judge,
    steps: ['Read it.', 'Say it.'],
    choices: { 1: 0, 3: 0.6, 5: 1 },
  })
  expect(await scoreOf(metric)).toMatchObject({ score: 0.6, reason: '3: 2. Say it.' })
  expect(() => criteria({ threshold: 1 })).toThrow(/takes its text first/)
  expect(() => criteria('x', { choices: { good: 5, bad: 0 } })).toThrow(/choices/)
  expect(() => criteria('x', { choices: { good: 1, fine: 1 } })).toThrow(/different scores/)
})

test('listed instructions are ruled on one by one', async () => {
  const rulings = [
    { id: 2, reason: 'It is English.', choice: 'broken' },
    { id: 1, reason: '', choice: 'followed' },
  ]
  const metric = instructionFollowing({
    instructions: ['Be brief.', 'Use French.'],
    judge: () => ({ rulings }),
  })
  expect(await scoreOf(metric, 'Yes', {})).toMatchObject({
    score: 0.5,
    reason: '1 of 2 instructions are followed.\n- broken: "Use French." It is English.',
  })
})

test.for([
  ['a wrapped tool', { kind: 'tool', ...call('pay'), error: 'Declined' }],
  ['the next prompt', reply([], { messages: [{ role: 'tool', content: 'Declined' }] })],
])('taskCompletion sees the calls, and their results from %s', async ([, span]) => {
  const judge = spyJudge()
  await scoreOf(
    taskCompletion({ judge }),
    'Paid!',
    { input: 'Pay.' },
    { run: runOf([reply([call('pay')]), span]) },
  )
  const [[{ prompt }]] = judge.mock.calls
  expect(blocks(prompt, 'toolCalls')).toEqual(['[{"name":"pay","args":{}}]'])
  expect(blocks(prompt, 'toolResults')[0]).toContain('Declined')
})
